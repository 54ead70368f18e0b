// What the map says was kept of each file, and what was dropped.
import type { DiscardedSection, InputSection } from "../../../grammars/map/syntax.js";
import { demangle } from "../../formats/demangle/demangle.js";
import { groupBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Firmware } from "../firmware.js";
import { allInputs, inputsOf } from "../map-queries.js";
import { isLibraryFile } from "../ownership.js";
import { isMetadataSection } from "../section-names.js";

/** Those with bytes in target memory, by file. */
export const liveInputsByFile: (firmware: Firmware) => ReadonlyMap<string, InputSection[]> = oncePer(
  ({ sections }: Firmware) =>
    groupBy(
      sections.flatMap(({ map }) => (map ? inputsOf(map) : [])).filter(({ size }) => size > 0),
      ({ file }) => file,
    ),
);

/** Without empty sections and debug data, by file. */
export const discardsByFile: (firmware: Firmware) => ReadonlyMap<string, DiscardedSection[]> = oncePer(
  ({ map }: Firmware) =>
    groupBy(
      (map?.discarded ?? []).filter(
        ({ name, size }) => size > 0 && name !== ".group" && !isMetadataSection(name),
      ),
      ({ file }) => file,
    ),
);

export const ownDiscards: (firmware: Firmware) => readonly DiscardedSection[] = oncePer(
  (firmware: Firmware) =>
    [...discardsByFile(firmware)].flatMap(([file, sections]) =>
      isLibraryFile(firmware, file) ? [] : sections,
    ),
);

/** The global symbols that the memory map lists, as it spells them. */
export const placedSymbols: (firmware: Firmware) => ReadonlyMap<string, InputSection> = oncePer(
  ({ map }: Firmware) => {
    const placed = new Map<string, InputSection>();
    for (const input of map ? allInputs(map) : []) {
      for (const { name } of input.symbols) placed.set(name, input);
    }
    return placed;
  },
);

/** The input section that defines a global symbol. */
export function placeOf(firmware: Firmware, symbol: string): InputSection | undefined {
  const placed = placedSymbols(firmware);
  return placed.get(symbol) ?? placed.get(demangle(symbol));
}
