// Whether a variable is laid out as an entry of a linker set: a list that the linker gathers from many files, and that
// code walks from a start symbol to an end symbol.
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { isNamed } from "../../model/lookup.js";
import { scriptSymbolsOf } from "../../model/map-queries.js";
import { oncePer } from "../../util/lazy.js";
import { placementOf } from "./placement.js";
import type { Read } from "./profile.js";

/** Alignment may leave this many bytes between entries, or before the end symbol. */
const MOST_PADDING = 7;

/** Where the script's symbols, and arrays of no elements, mark a place. */
const markedAddresses = oncePer(({ map, elf }: Firmware) => {
  const markers = elf
    ?.symbols()
    .filter(({ size, section, name }) => size === 0 && section && /^\w/.test(name));
  const ofScript = map ? scriptSymbolsOf(map).values() : [];
  return new Set([...ofScript, ...(markers ?? []).map(({ address }) => address)]);
});

const endOf = ({ address, size }: Piece): number => address + size;

/** By an entry's address, the run of variables from one marker to the next. */
const markedRuns = oncePer((firmware: Firmware) =>
  oncePer(({ pieces }: Section) => {
    const marks = markedAddresses(firmware);
    const runs = new Map<number, { isUniform: boolean; length: number }>();
    let run: Piece[] = [];
    for (const piece of pieces) {
      if (piece.kind === "fill" && piece.size <= MOST_PADDING) {
        if (!marks.has(endOf(piece))) continue;
      } else if (piece.kind !== "variable" || !isNamed(piece) || placementOf(firmware, piece) !== "section")
        run = [];
      else if (run.length > 0 || marks.has(piece.address)) run.push(piece);
      if (!marks.has(endOf(piece))) continue;
      const isUniform = run.every(({ size }) => size === run[0]?.size);
      for (const { address } of run) runs.set(address, { isUniform, length: run.length });
      run = [];
    }
    return runs;
  }),
);

const startSymbols = oncePer(
  ({ elf }: Firmware) =>
    new Set(elf?.symbols().flatMap(({ name, address }) => (name.startsWith("__start_") ? [address] : []))),
);

/** `__start_NAME` is ld's own name for the start of a set. The script may provide one that no code uses. */
const providesStart = oncePer(({ map }: Section) =>
  map?.statements.some((each) => each.kind === "assignment" && each.text.includes("__start_")),
);

/** A block of settings has a marker at each end too, for its checksum. So the script or the reads must show a list. */
export function looksLikeSetEntry(firmware: Firmware, piece: Piece, reads: readonly Read[]): boolean {
  const { section, address, input } = piece;
  const hasStart = providesStart(section) ?? startSymbols(firmware).has(section.address);
  if (hasStart && !/^\.?(?:text|rodata)$/.test(section.name)) return true;
  const run = markedRuns(firmware)(section).get(address);
  if (!run) return false;
  // Such a name is reserved, so a macro of the SDK made it.
  if (piece.symbol.startsWith("__")) return true;
  const isWalked = reads.some(({ kind }) => kind !== "direct");
  // Without a map, several entries of one size stand in for the script's SORT.
  const isSorted = run.length > 1 && (input ? input.pattern?.text.includes("SORT") === true : run.isUniform);
  if (run.isUniform) return isSorted || isWalked;
  return isSorted && reads.every(({ kind }) => kind !== "direct");
}
