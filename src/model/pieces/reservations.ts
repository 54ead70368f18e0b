// Finds heaps and stacks that no map lists as such: by the symbols of an ELF file, and by the names of arrays.
import type { ElfFile } from "../../formats/elf/elf-file.js";
import { groupBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Section } from "../firmware.js";
import { isReservingSection, reservationNamedBy } from "../section-names.js";
import { rangeOf } from "../usage.js";
import { looksLikeTheRest } from "./padding.js";
import { reservation, type Span, tidySpans } from "./spans.js";

/** Keil gives its areas `STACK` and `HEAP` a symbol with a size. IAR marks a block with `CSTACK$$Base` and `CSTACK$$Limit`. */
const AREA = /^(?:\w*STACK|\w*HEAP)(?:\$\$(?:Base|Limit))?$/;
/** As in `z_main_stack`, `g_heap` and `_k_thread_stack_blink`. */
const RESERVING_ARRAY = /(?:^|_)(?:stacks?|heap)(?:_area|_mem)?$|_thread_stack_/i;
const SMALLEST_RESERVING_ARRAY = 128;

const areasBySection = oncePer((elf: ElfFile) =>
  groupBy(
    elf
      .namedSymbols()
      .filter(
        ({ name, type, size }) => (type === "section" || type === "none" || size === 0) && AREA.test(name),
      ),
    ({ section }) => section,
  ),
);

/** The heaps and stacks of a section, for a build without a map. */
export function spansOfElf(section: Section, elf: ElfFile): Span[] {
  if (section.memory !== "ram" || section.stored) return [];
  if (isReservingSection(section.name))
    return [{ ...rangeOf(section), label: reservation(reservationNamedBy(section.name)) }];
  const areas = areasBySection(elf).get(section.elf) ?? [];
  const addresses = new Map(areas.map(({ name, address }) => [name, address]));
  const spans = areas.map(({ name, address, size }) => ({
    start: address,
    end:
      (name.endsWith("Base") ? addresses.get(name.replace(/Base$/, "Limit")) : undefined) ?? address + size,
    label: reservation(reservationNamedBy(name)),
  }));
  return tidySpans(
    spans.filter(({ start, end }) => end > start),
    section,
  );
}

/** Kernels declare their stacks as arrays, and keep them out of the memory that start-up code clears. */
export function markReservingArrays({ name, memory, stored, pieces }: Section): void {
  if (memory !== "ram" || stored || !/no_?init/i.test(name)) return;
  for (const piece of pieces) {
    const named = piece.kind === "variable" && RESERVING_ARRAY.exec(piece.symbol)?.[0];
    if (!named || piece.size < SMALLEST_RESERVING_ARRAY) continue;
    piece.kind = "reserved";
    piece.reservedFor = reservationNamedBy(named);
  }
}

/** Without a map, only its size shows that a heap or a log takes whatever is left. */
export function guessSpare({ stored, memory, pieces }: Section): void {
  const last = pieces.at(-1);
  if (stored || memory === "other" || !last || last.elf) return;
  const isPadding = last.kind === "reserved" || pieces.length === 1;
  if (isPadding && looksLikeTheRest(last)) last.spare = true;
}
