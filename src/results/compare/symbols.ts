// Matches the symbols of several builds.
import type { ReportSymbol } from "../../analysis/sizes/types.js";
import { isDriverTemporary } from "../../model/input-files.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { groupBy } from "../../util/collections.js";
import { lazy, likeLastTime, oncePerValue } from "../../util/lazy.js";
import { baseName } from "../../util/paths.js";
import type { Report } from "../report/types.js";
import { commonNames, fileOf } from "./files.js";
import { type KeyOf, matchAcross, type Row } from "./pairing.js";

/** A variable, a function with its clones, or all of one section's bytes with one label. */
export interface Entity {
  /** Without what changes from link to link. */
  name: string;
  /** Its file's name in all the builds. */
  file?: string;
  /** What tells it from others of its name in its file, such as `count.3` from `count.4`. */
  spelling: string;
  section: string;
  size: number;
  first: ReportSymbol;
  parts: ReportSymbol[];
}

/** LTO names a file's constructors after the first object of the link. */
const KEYED = /^((?:global \w+ keyed to |_GLOBAL__(?:sub_)?[ID]_)\d+_\d+)_.*/;
/** Rust adds a hash of the build. */
const HASH = /^::h[0-9a-f]{16}$/;
const HASH_LENGTH = 19;

const HEADER = /\.(?:h|hh|hpp|hxx)$/;

export function isLabel({ name }: { name: string }): boolean {
  return name[0] === "[";
}

export function stableName(name: string): string {
  const plain = withoutCloneSuffix(name);
  return (
    KEYED.exec(plain)?.[1] ?? (HASH.test(plain.slice(-HASH_LENGTH)) ? plain.slice(0, -HASH_LENGTH) : plain)
  );
}

function stableLabel({ name, kind, object, source }: ReportSymbol): string {
  if (kind !== "unnamed" || object === undefined || !isDriverTemporary(object)) return name;
  return `[unnamed in ${source === undefined ? "a temporary object" : baseName(source)}]`;
}

function spellingOf({ name, mangled = name, kind }: ReportSymbol, file: string | undefined): string {
  if (kind !== "function") return mangled;
  // Where the file is not known, only LTO's number keeps two static functions apart.
  const number = file === undefined ? /\.lto_priv\.\d+/.exec(mangled)?.[0] : undefined;
  return withoutCloneSuffix(mangled) + (number ?? "");
}

function entitiesOf(
  { symbols }: Report,
  fileNames: ReadonlyMap<string, string> | undefined,
  key: Key,
): Entity[] {
  const fileAt = likeLastTime((path) =>
    // A header does not tell which of the files that include it has this copy.
    HEADER.test(path) ? undefined : fileNames?.get(path),
  );
  const isTemporary = likeLastTime(isDriverTemporary);
  const entities = new Map<string, Entity>();
  for (const symbol of symbols) {
    const { section, size } = symbol;
    const file = isLabel(symbol) ? undefined : fileAt(fileOf(symbol) ?? "");
    const name = isLabel(symbol) ? stableLabel(symbol) : stableName(symbol.name);
    const spelling = isLabel(symbol) ? name : spellingOf(symbol, file);
    // Without debug data, the sources of temporary objects are known by their bare names, which may clash.
    const temporary = !isLabel(symbol) && isTemporary(symbol.object ?? "") ? symbol.object : undefined;
    const id = key(spelling, file, section, temporary);
    const known = entities.get(id);
    if (known) {
      known.size += size;
      known.parts.push(symbol);
    } else entities.set(id, { name, file, spelling, section, size, first: symbol, parts: [symbol] });
  }
  return [...entities.values()];
}

type Part = string | number | undefined;
type Key = (first: Part, second?: Part, third?: Part, fourth?: Part) => string;

/** Numbers stand for the parts, since a C++ name takes long to copy and to look up. */
function keyMaker(): Key {
  let count = 0;
  const numberOf = oncePerValue<string | number, string>(() => `${count++},`);
  const short = (part: Part): string => (part === undefined ? "," : numberOf(part));
  return (first, second, third, fourth) => short(first) + short(second) + short(third) + short(fourth);
}

/** Several files define the name, each of them known: such a static never matches another file's. */
function isBoundToFiles(sides: readonly Entity[][]): boolean {
  return (
    sides.some((side) => side.some(({ file }) => file !== side[0]?.file)) &&
    sides.flat().every(({ file }) => file !== undefined)
  );
}

/** Numbered namesakes came or went, which shifts the numbers of the rest. */
function isRenumbered(sides: readonly Entity[][], key: Key): boolean {
  const spellingsIn = (side: Entity[]): number =>
    new Set(side.map(({ spelling, file }) => key(spelling, file))).size;
  const all = spellingsIn(sides.flat());
  return sides.some((side) => spellingsIn(side) < all);
}

function rounds(olds: readonly Entity[], news: readonly Entity[], key: Key): KeyOf<Entity>[] {
  // The first round pairs nearly all, so these are asked about few names.
  const byName = lazy(() => [olds, news].map((side) => groupBy(side, ({ name }) => name)));
  const namesakes = (name: string): Entity[][] => byName().map((side) => side.get(name) ?? []);
  const bound = oncePerValue((name: string) => isBoundToFiles(namesakes(name)));
  const renumbered = oncePerValue((name: string) => isRenumbered(namesakes(name), key));
  const within = (placeOf: KeyOf<Entity>): KeyOf<Entity>[] =>
    [
      // The name follows from the spelling, and is the longer.
      ({ spelling, section, size }: Entity) => key(spelling, section, size),
      ({ name, section, size, spelling }: Entity) => key(name, section, renumbered(name) ? size : spelling),
      ({ name, section, spelling }: Entity) => key(name, section, spelling),
      ({ name, section }: Entity) => key(name, section),
      (entity: Entity) => key(entity.name, isLabel(entity) ? entity.section : ""),
    ].map((keyOf) => (entity) => {
      const place = placeOf(entity);
      return place === undefined ? undefined : `${key(place)} ${keyOf(entity)}`;
    });
  return [
    ...within(({ file }) => file ?? ""),
    ...within(({ name }) => (bound(name) ? undefined : "")),
    // Which of several names for the same bytes comes first depends on the inputs.
    ({ first: { name, aliases }, section }) =>
      aliases.length > 0 ? key(section, [name, ...aliases].map(stableName).sort()[0]) : undefined,
  ];
}

/** Every byte of every build is in exactly one row. */
export function matchSymbols(reports: readonly Report[]): Row<Entity>[] {
  const fileNames = commonNames(reports.map(({ symbols }) => symbols.map(fileOf)));
  const key = keyMaker();
  return matchAcross(
    reports.map((report, index) => entitiesOf(report, fileNames[index], key)),
    (olds, news) => rounds(olds, news, key),
  );
}
