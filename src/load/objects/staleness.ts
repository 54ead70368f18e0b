import type { MapSyntax } from "../../../grammars/map/syntax.js";
import type { ElfFile } from "../../formats/elf/elf-file.js";
import { type ElfSection, hasFlag, Machine, SectionFlag } from "../../formats/elf/records.js";
import { appendTo, groupBy } from "../../util/collections.js";

/** An input section as the map lists it, placed or discarded. */
export interface LinkedSection {
  name: string;
  size: number;
  sizeBeforeRelaxing?: number;
}

/** `likely`: nothing contradicts the map, but a change could have gone unseen. */
export type Resemblance = "same" | "likely" | "different";

/** The linker edits these, or adds to them. */
const REWRITTEN = /^\.(?:ARM\.exidx|eh_frame|literal|xt\.)|\.literal$/;
/** What a compiler names. Sections that the linker makes, and lists under some input file, have other names. */
const COMPILED = /^\.(?:text|rodata|data|bss|progmem)\.(?!.*stub$)/;

/** R_AVR_13_PCREL and R_AVR_CALL. */
const AVR_CALLS = new Set([3, 18]);

export function linkedSectionsByFile(map: MapSyntax): Map<string, LinkedSection[]> {
  const sections = groupBy<LinkedSection & { file: string }, string>(map.discarded, ({ file }) => file);
  for (const { statements } of map.outputSections) {
    for (const statement of statements)
      if (statement.kind === "input") appendTo(sections, statement.file, statement);
  }
  return sections;
}

/** Whether an object is the one that the map describes, by the names and sizes of its sections. */
export function resemblance(object: ElfFile, linked: readonly LinkedSection[]): Resemblance {
  const byName = groupBy(object.sections, ({ name }) => name);
  const verdicts = new Set(
    linked
      .filter(({ size }) => size > 0)
      .map((section) => compare(object, section, byName.get(section.name) ?? [])),
  );
  if (verdicts.has("different")) return "different";
  const linkedNames = new Set(linked.map(({ name }) => name));
  const hasMore = object.sections.some(
    (section) => isComparable(section) && section.size > 0 && !linkedNames.has(section.name),
  );
  return verdicts.has("same") && !verdicts.has("likely") && !hasMore ? "same" : "likely";
}

function isComparable(section: ElfSection): boolean {
  return (
    hasFlag(section, SectionFlag.alloc) &&
    !hasFlag(section, SectionFlag.merge) &&
    !REWRITTEN.test(section.name)
  );
}

/** None where the section tells nothing. */
function compare(
  object: ElfFile,
  linked: LinkedSection,
  namesakes: readonly ElfSection[],
): Resemblance | undefined {
  if (linked.name === "COMMON") return undefined;
  if (namesakes.length === 0) return COMPILED.test(linked.name) ? "different" : "likely";
  if (!namesakes.every(isComparable)) return undefined;
  if (namesakes.some(({ size }) => size === linked.size || size === linked.sizeBeforeRelaxing)) return "same";
  const mayHaveShrunk = (section: ElfSection): boolean =>
    section.size > linked.size && section.size - linked.size <= relaxableBytes(object, section);
  return namesakes.some(mayHaveShrunk) ? "likely" : "different";
}

/** How much the linker can shorten code without the map's saying so. */
function relaxableBytes(object: ElfFile, section: ElfSection): number {
  const { machine } = object.header;
  if (machine === Machine.arm || !hasFlag(section, SectionFlag.execute)) return 0;
  if (machine !== Machine.avr) return section.size;
  // A call may become a short jump, and the return after it may go.
  return 4 * object.relocations(section).filter(({ type }) => AVR_CALLS.has(type)).length;
}
