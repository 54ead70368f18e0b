import type { Firmware, Piece } from "../../../model/firmware.js";
import { contentsOf } from "../../../model/lookup.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { fingerprintOf, netSizeOf } from "./fingerprints.js";
import { match, type Match } from "./match.js";

/** Pieces that stand for one and the same thing. */
export interface Copies {
  pieces: [Piece, ...Piece[]];
  /** Those that go when one copy is shared. */
  spare: Piece[];
  /** Those of the spare pieces. */
  literals: Match["literals"];
  variables: Match["variables"];
  /**
   * `proven`: the bytes were compared. `likely`: names and sizes agree, and nothing speaks against it.
   * `variants`: one definition was compiled to different code.
   */
  certainty: "proven" | "likely" | "variants";
}

/** A piece is compared with at most this many sets, which keeps thousands of look-alike wrappers cheap. */
const MOST_COMPARISONS = 24;

function shapeOf(firmware: Firmware, piece: Piece): string {
  return fingerprintOf(firmware, piece)?.bytes.toString("latin1") ?? "";
}

/** Equal for pieces that match without following any address. */
function exactFormOf(firmware: Firmware, piece: Piece): string | undefined {
  const targets = fingerprintOf(firmware, piece)?.targets;
  if (!targets) return contentsOf(firmware, piece)?.toString("latin1");
  return targets.map(({ value, ownOffset }) => (ownOffset === undefined ? value : `+${ownOffset}`)).join();
}

function join(firmware: Firmware, set: Copies, piece: Piece): boolean {
  const found = match(firmware, set.pieces[0], piece);
  if (!found) return false;
  set.pieces.push(piece);
  set.spare.push(piece);
  set.literals.push(...found.literals);
  set.variables.push(...found.variables);
  if (!found.proven) set.certainty = "likely";
  return true;
}

function alone(piece: Piece): Copies {
  return { pieces: [piece], spare: [], literals: [], variables: [], certainty: "proven" };
}

function splitLookAlikes(firmware: Firmware, pieces: readonly Piece[]): Copies[] {
  const sets: Copies[] = [];
  const byForm = new Map<string | undefined, Copies>();
  for (const piece of pieces) {
    const form = exactFormOf(firmware, piece);
    const known = form === undefined ? undefined : byForm.get(form);
    const candidates = known ? [known] : sets.slice(-MOST_COMPARISONS);
    let set = candidates.find((each) => join(firmware, each, piece));
    if (!set) sets.push((set = alone(piece)));
    byForm.set(form, set);
  }
  return sets;
}

/** Divides pieces into sets of copies; one that has no copy is a set of its own. */
export function splitIntoCopies(firmware: Firmware, pieces: readonly Piece[]): Copies[] {
  // A copy in another memory is there on purpose.
  const bySize = groupBy(
    pieces,
    (piece) => `${netSizeOf(firmware, piece)} ${piece.section.region?.name ?? piece.section.memory}`,
  );
  return [...bySize.values()].flatMap((sameSize) =>
    sameSize.length === 1
      ? sameSize.map(alone)
      : [...groupBy(sameSize, (piece) => shapeOf(firmware, piece)).values()].flatMap((alike) =>
          splitLookAlikes(firmware, alike),
        ),
  );
}

/** The groups that have more than one member. */
export function repeated<T>(items: Iterable<T>, keyOf: (item: T) => unknown): [T, T, ...T[]][] {
  return [...groupBy(items, keyOf).values()].filter((group): group is [T, T, ...T[]] => group.length > 1);
}

/** The bytes that go with the spare copies, by the piece that holds them. */
export function spareBytes({ spare, literals }: Copies): Map<Piece, number> {
  const freed = new Map(spare.map((piece) => [piece, piece.size]));
  for (const { piece, size } of new Map(literals.map((each) => [each.address, each])).values())
    freed.set(piece, Math.min((freed.get(piece) ?? 0) + size, piece.size));
  return freed;
}

export function wasteOf(copies: Copies): number {
  return sumBy(spareBytes(copies).values(), Number);
}

/** Several sets as one finding. */
export function combined([first, ...others]: readonly [Copies, ...Copies[]]): Copies {
  const sets = [first, ...others];
  return {
    pieces: [...first.pieces, ...others.flatMap(({ pieces }) => pieces)],
    spare: sets.flatMap(({ spare }) => spare),
    literals: sets.flatMap(({ literals }) => literals),
    variables: sets.flatMap(({ variables }) => variables),
    certainty: sets.find(({ certainty }) => certainty !== "proven")?.certainty ?? "proven",
  };
}
