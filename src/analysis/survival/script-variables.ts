// A build goes in. Out come the variables that its linker script defines, as in `gain = .; LONG(77)`. The size report
// gives their bytes no name.
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { scriptSymbolsOf } from "../../model/map-queries.js";
import { groupBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";

/** Start-up code walks these, and no tool patches them. */
const START_UP_TABLE = /table|init|[cd]tors/i;

function labelsOf({ map, elf }: Firmware): [name: string, address: number][] {
  if (map) return [...scriptSymbolsOf(map)];
  const symbols = elf?.symbols().filter(({ type, binding }) => type === "none" && binding !== "local");
  return (symbols ?? []).map(({ name, address }) => [name, address]);
}

/** No object file is known to have a part in these bytes. */
const isScripts = ({ kind, input }: Piece): boolean => !input && (kind === "linker" || kind === "unnamed");

const isMarker = (name: string): number => Number(/^_|_(?:start|end)_*$/.test(name));

function variablesIn(section: Section, labels: [string, number][]): Piece[] {
  const runs = section.pieces.filter(isScripts);
  return runs.flatMap(({ address: start, size }) => {
    const inside = labels.filter(([, address]) => address >= start && address < start + size);
    const places = [...groupBy(inside, ([, address]) => address)].sort(([a], [b]) => a - b);
    return places.map(([address, named], index): Piece => {
      const [symbol = "", ...aliases] = named.map(([name]) => name).sort((a, b) => isMarker(a) - isMarker(b));
      const end = places[index + 1]?.[0] ?? start + size;
      return { kind: "linker", symbol, aliases, section, address, size: end - address };
    });
  });
}

/** Their kind is `linker`. Each reaches up to the next label. */
export const scriptVariablesOf: (firmware: Firmware) => Piece[] = oncePer((firmware: Firmware) => {
  const sections = firmware.sections.filter(
    ({ memory, stored, name, pieces }) =>
      memory === "flash" &&
      stored &&
      !START_UP_TABLE.test(name) &&
      pieces.some(isScripts) &&
      !pieces.some(({ kind }) => kind === "function"),
  );
  const labels = sections.length > 0 ? labelsOf(firmware) : [];
  return sections.flatMap((section) => variablesIn(section, labels));
});
