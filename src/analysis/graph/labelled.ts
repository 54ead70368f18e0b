// Without a map, the linker's labels are the only sign that something was placed for a purpose.
import type { Range } from "../../model/claims.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { pieceAt } from "../../model/lookup.js";
import { oncePer } from "../../util/lazy.js";
import { contains } from "../code/image.js";

const START = /start|begin/i;
/** The labels around whole memories and ordinary sections. */
const ORDINARY = /(?<![a-z])(?:text|s?(?:ro)?data|s?bss|ram|rom|flash|image|region|heap|stack)/i;

/** The tables between two labels, and the start-up code that an AVR runs into without a call. */
const labelledRanges = oncePer((firmware: Firmware): Range[] => {
  const symbols = firmware.elf?.symbols() ?? [];
  const labels = new Map(
    symbols.flatMap(({ type, name, address }) => (type === "none" ? [[name, address]] : [])),
  );
  const between = (from: string, to: string): Range[] => {
    const [start, end] = [labels.get(from), labels.get(to)];
    return start !== undefined && end !== undefined ? [{ start, end }] : [];
  };
  const tables = [...labels.keys()]
    .filter((name) => START.test(name) && !ORDINARY.test(name))
    .flatMap((name) => ["end", "stop", "END"].flatMap((word) => between(name, name.replace(START, word))))
    .filter(({ start }) => pieceAt(firmware, start)?.kind !== "function");
  return [...tables, ...between("__dtors_end", "__bad_interrupt")];
});

export function isBetweenLabels(firmware: Firmware, { address }: Piece): boolean {
  return labelledRanges(firmware).some((range) => contains(range, address));
}
