// What a reader must know before trusting the numbers.
import { groupBy, sumBy, unique } from "../util/collections.js";
import { bytes, counted, roundedBytes } from "../util/numbers.js";
import type { Region, Section } from "./firmware.js";

const ASK_FOR_ELF = "Give the ELF or --script to be sure.";
const ASK_FOR_REGIONS = "Give a GNU ld map or script to be sure.";
const CLAIMS = {
  stored: `to be stored in the image. ${ASK_FOR_ELF}`,
  unstored: `not to be stored in the image. ${ASK_FOR_ELF}`,
  allocated: "to take memory. Give the ELF to be sure.",
  unallocated: "to take no memory. Give the ELF to be sure.",
  flash: `to be in flash. ${ASK_FOR_REGIONS}`,
  ram: `to be in RAM. ${ASK_FOR_REGIONS}`,
  eeprom: `to be in EEPROM. ${ASK_FOR_REGIONS}`,
  other: `to be neither flash nor RAM. ${ASK_FOR_REGIONS}`,
  spare: "to take whatever is left, so budgets count it as free. Give the map to be sure.",
};
const NAMES_SHOWN = 8;

/** What was inferred about a section. */
export interface Assumption {
  name: string;
  claim: keyof typeof CLAIMS;
}

export function capacityWarnings(regions: readonly Region[]): string[] {
  const family = regions.filter(({ lengthFrom }) => lengthFrom === "family");
  const sizes = family.map(({ name, length }) => `${name} ${roundedBytes(length)}`).join(", ");
  return [
    ...(family.length > 0
      ? [`the capacity (${sizes}) is the AVR family's, not the chip's; name the chip with --mcu`]
      : []),
    ...regions
      .filter(({ free }) => free < 0)
      .map(({ name, free }) => `region ${name} overflows by ${bytes(-free)}`),
  ];
}

/** One line for each kind of assumption. */
export function describeAssumptions(assumptions: readonly Assumption[]): string[] {
  return [...groupBy(assumptions, ({ claim }) => claim)].map(([claim, same]) => {
    const names = unique(same.map(({ name }) => name.trim()));
    const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : "";
    return `${names.slice(0, NAMES_SHOWN).join(", ")}${more}: assumed ${CLAIMS[claim]}`;
  });
}

/** For a build without its ELF. */
export function describeEstimates(sections: readonly Section[]): string[] {
  const estimated = sumBy(sections, ({ pieces }) => sumBy(pieces, (piece) => Number(piece.estimated)));
  const reason =
    "assumed to end where the next symbol starts. Give the ELF for exact sizes and static symbols.";
  return estimated > 0 ? [`${counted(estimated, "symbol")}: ${reason}`] : [];
}
