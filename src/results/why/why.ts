import { demangle, plainName } from "../../formats/demangle/demangle.js";
import { AVR_RAM_BASE } from "../../model/avr/address-space.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { allPieces, isNamed, pieceAt, pieceIn } from "../../model/lookup.js";
import { symbolOfInput } from "../../model/section-names.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { compareText, groupBy, unique } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { lines } from "../../util/lists.js";
import { nearMisses } from "../../util/near-misses.js";
import { sightingsOf } from "./absent.js";
import { isPattern, named, type NameTest, nameTests, shortName } from "./names.js";
import { explainPresent } from "./present.js";
import { showsLocals, type Sighting } from "./sighting.js";
import { whereFrom } from "./steps.js";
import type { Why, WhyMatch } from "./types.js";

const ADDRESS = /^0x[\da-f]+$/i;
const MOST_NEAR_MISSES = 5;

/** By run address; failing that by load address, or as an AVR's data address. */
function piecesAt(firmware: Firmware, address: number): Piece[] {
  const running = firmware.sections.flatMap((section) => pieceIn(section, address) ?? []);
  if (running.length > 0) return running;
  const stored = firmware.sections.flatMap(
    (section) => (section.stored && pieceIn(section, address - section.loadAddress + section.address)) || [],
  );
  const inRam =
    firmware.target.architecture === "avr" ? pieceAt(firmware, AVR_RAM_BASE + address) : undefined;
  return inRam ? [...stored, inRam] : stored;
}

function sourceSpelling(symbol: string): string {
  return demangle(withoutCloneSuffix(symbol));
}

/** Sightings of one name are of one symbol, unless they put it in different files, as with statics. */
function explainAbsent(sightings: readonly Sighting[]): WhyMatch[] {
  // Debug data may have a function's name alone, where the others have its parameters too.
  const fullNames = new Map(
    sightings
      .map(({ symbol }) => sourceSpelling(symbol))
      .filter((name) => name.includes("("))
      .map((name) => [plainName(name), name]),
  );
  const groups = groupBy(sightings, ({ symbol }) => fullNames.get(symbol) ?? sourceSpelling(symbol));
  return [...groups.values()].flatMap((group) => {
    const [best] = group;
    if (!best) return [];
    const { symbol, status, reason, address, size } = best;
    const file = group.find((each) => each.file !== undefined)?.file;
    const evidence = unique(group.map((each) => each.evidence));
    return [{ ...named(symbol), status, reason, evidence, ...whereFrom(file), address, size, chain: [] }];
  });
}

/** Without the ELF, the linker's stubs are one piece, and only the map's rows name them. */
function namesOf(piece: Piece): string[] {
  if (isNamed(piece)) return [piece.symbol, ...piece.aliases];
  return piece.kind === "linker" ? (piece.input?.symbols.map(({ name }) => name) ?? []) : [];
}

function matching(firmware: Firmware, query: string, isWanted: NameTest): WhyMatch[] {
  const found = allPieces(firmware).flatMap((piece) => {
    const symbol = namesOf(piece).find(isWanted);
    return symbol === undefined ? [] : [{ piece, symbol }];
  });
  const present = found.map(({ piece, symbol }) => explainPresent(firmware, piece, symbol));
  present.sort((a, b) => (b.size ?? 0) - (a.size ?? 0));
  // A C name has no overloads or instances that could have met another fate.
  if (!isPattern(query) && found.some(({ symbol }) => withoutCloneSuffix(symbol) === query)) return present;
  const names = found.flatMap(({ piece }) => [piece.symbol, ...piece.aliases].map(sourceSpelling));
  const placed = new Set([
    ...names,
    ...names.map(plainName),
    ...names.map((name) => plainName(name).split("::").at(-1)),
  ]);
  const sightings = sightingsOf(firmware, isWanted, query).filter(
    ({ symbol }) => !placed.has(sourceSpelling(symbol)),
  );
  return [...present, ...explainAbsent(sightings).sort((a, b) => compareText(a.name, b.name))];
}

function neverSeen(firmware: Firmware, query: string): WhyMatch {
  const { map, objects } = firmware;
  const lacksArchives = map?.loads.some((file) => file.endsWith(".a") && objects.absence(file) !== undefined);
  const evidence = lines(
    !showsLocals(firmware) &&
      "a map does not list most static symbols; give an ELF that is not stripped to see them",
    !map && "only the map lists what the linker discarded",
    lacksArchives && "it may be in an archive that fwlens could not find; pass --objects DIR to search there",
  );
  return ADDRESS.test(query)
    ? { name: query, status: "never-seen", reason: "no section holds this address", evidence: [], chain: [] }
    : { name: query, status: "never-seen", reason: "no file of this build mentions it", evidence, chain: [] };
}

function similarNames(firmware: Firmware, query: string): string[] {
  const { discarded = [], crossReferences = [] } = firmware.map ?? {};
  const symbols = [
    ...allPieces(firmware)
      .filter(isNamed)
      .flatMap(({ symbol, aliases }) => [symbol, ...aliases]),
    ...discarded.flatMap(({ name }) => symbolOfInput(name) ?? []),
    ...crossReferences.map(({ symbol }) => symbol),
  ];
  const names = unique(unique(symbols).map(shortName));
  const wanted = shortName(query).replaceAll("*", "");
  const slips = new Set(
    nearMisses(
      wanted,
      names.map((name) => name.split("::").at(-1) ?? name),
    ),
  );
  const alike = names.filter((name) => name === wanted || slips.has(name.split("::").at(-1) ?? name));
  const longer =
    wanted.length > 3 ? names.filter((name) => name.toLowerCase().includes(wanted.toLowerCase())) : [];
  return unique([
    ...nearMisses(wanted, names),
    ...alike,
    ...longer.sort((a, b) => a.length - b.length),
  ]).slice(0, MOST_NEAR_MISSES);
}

function matchesOf(firmware: Firmware, query: string): WhyMatch[] {
  if (ADDRESS.test(query))
    return piecesAt(firmware, Number(query)).map((piece) => explainPresent(firmware, piece, piece.symbol));
  for (const test of nameTests(query)) {
    const matches = matching(firmware, query, test);
    if (matches.length > 0) return matches;
  }
  return [];
}

/**
 * Why a symbol is in the image, or why it is not.
 * @param query a mangled or plain name, a glob, or an address such as `0x8001234`
 */
export function explainSymbol(firmware: Firmware, query: string): Why {
  const wanted = query.trim();
  if (wanted === "")
    throw new InputError("the symbol's name is empty", "give a name, a glob or an address such as 0x1234");
  const matches = matchesOf(firmware, wanted);
  const isMissing = matches.length === 0;
  return {
    schemaVersion: 1,
    query,
    matches: isMissing ? [neverSeen(firmware, wanted)] : matches,
    nearMisses: isMissing && !ADDRESS.test(wanted) ? similarNames(firmware, wanted) : [],
    inputs: { ...firmware.inputs },
    warnings: [...firmware.warnings],
  };
}
