// Functions that are in the image more than once under one name.
import type { Firmware, Piece } from "../../../model/firmware.js";
import { pieceAt } from "../../../model/lookup.js";
import { compilationOf, haveOneDefinition, holderOf } from "../../../model/places.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { combined, type Copies, repeated, splitIntoCopies } from "./copies.js";
import { fingerprintOf, netSizeOf } from "./fingerprints.js";
import { familyOf, isClone, isProgramWide } from "./names.js";
import { mayBeAnchor, ownFunctions } from "./own-pieces.js";

/** The sets of copies that come from one definition. */
type Family = [Copies, ...Copies[]];

/** Without debug data, a clone is taken for a function's own if the smaller has this share of the larger's size. */
const SIMILAR_SIZE = 0.75;
/** A name that more unrelated functions share is a convention. */
const MOST_FAMILIES = 24;

function mayUseAnchors(firmware: Firmware, piece: Piece): boolean {
  const addresses = fingerprintOf(firmware, piece)?.targets.flatMap((target) => target.addresses) ?? [];
  return addresses
    .flatMap((address) => pieceAt(firmware, address) ?? [])
    .some((each) => mayBeAnchor(firmware, each));
}

/** Whether two namesakes whose code differs come from one definition all the same. */
function areVariants(firmware: Firmware, a: Piece, b: Piece): boolean {
  if (a.section.region !== b.section.region) return false;
  const hasClone = isClone(a) || isClone(b);
  const isOne = haveOneDefinition(firmware, a, b);
  // The same length with other constants or callees is the work of each file's macros.
  const isOtherSize = netSizeOf(firmware, a) !== netSizeOf(firmware, b);
  if (isOne !== undefined) return isOne && (hasClone || isOtherSize || mayUseAnchors(firmware, a));
  if (!hasClone) return false;
  const holder = holderOf(firmware, a);
  return (
    isProgramWide(a.symbol) ||
    (holder !== undefined && holder === holderOf(firmware, b)) ||
    Math.min(a.size, b.size) >= SIMILAR_SIZE * Math.max(a.size, b.size)
  );
}

function intoFamilies(firmware: Firmware, sets: readonly Copies[]): Family[] {
  const families: Family[] = [];
  const commonestFirst = sets.toSorted(
    (a, b) => b.pieces.length - a.pieces.length || b.pieces[0].size - a.pieces[0].size,
  );
  for (const set of commonestFirst) {
    const family = families
      .slice(0, MOST_FAMILIES)
      .find(([head]) => areVariants(firmware, head.pieces[0], set.pieces[0]));
    if (family) family.push(set);
    else families.push([set]);
  }
  return families;
}

/** The clones in one file are the optimiser's choice, so each file counts as one copy, and the largest stays. */
function merged(firmware: Firmware, family: Family): Copies | undefined {
  if (family.length === 1) return undefined;
  const all = combined(family);
  // An ELF names the file of a clone, which is static, but not that of the global function beside it.
  const clone = firmware.map ? undefined : all.pieces.find(isClone);
  const holder = (piece: Piece): string | undefined =>
    compilationOf(firmware, piece) ?? (clone && compilationOf(firmware, clone));
  const sizeOf = (held: Piece[]): number => sumBy(held, ({ size }) => size);
  const [, ...spare] = [...groupBy(all.pieces, holder).values()].sort((a, b) => sizeOf(b) - sizeOf(a));
  return spare.length > 0 ? { ...all, spare: spare.flat(), certainty: "variants" } : undefined;
}

export const functionCopies: (firmware: Firmware) => Copies[] = oncePer((firmware: Firmware) =>
  repeated(ownFunctions(firmware), familyOf)
    .flatMap((namesakes) => intoFamilies(firmware, splitIntoCopies(firmware, namesakes)))
    .flatMap((family) => merged(firmware, family) ?? family)
    .filter(({ spare }) => spare.length > 0),
);
