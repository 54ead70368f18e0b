// Which addresses are flash and which are RAM. Names and attributes mislead, so the contents speak first.
import type { MemoryRegion } from "../../../grammars/map/syntax.js";
import { hasFlag, SectionFlag } from "../../formats/elf/records.js";
import { avrMemoryAt } from "../avr/address-space.js";
import type { MemoryKind, Target } from "../firmware.js";
import { isCodeInput, isZeroedInput } from "../section-names.js";
import { contains, hasLoadAddress, inputNamesOf, isThreadTemplate, type Placement } from "./placement.js";

const KIND_BY_NAME: readonly (readonly [RegExp, MemoryKind])[] = [
  [/^IDT_LIST$|fuse|option|^opt|otp|uicr/i, "other"],
  [/^(?!.*(?:emu|flash)).*eeprom/i, "eeprom"],
  [/flash|rom/i, "flash"],
  [/(?<!pa|prog)ram|tcm|ccm|scratch|ddr|heap|stack|rtc/i, "ram"],
];
/** Without regions, sections this close together are taken to share a memory. */
const WINDOW = 2 ** 24;

function holdsZeroedData(section: Placement): boolean {
  // Scripts put the pattern of thread-local variables in flash.
  if (isThreadTemplate(section)) return false;
  return isZeroedInput(section.name) || inputNamesOf(section).some(isZeroedInput);
}

function holdsCode(section: Placement): boolean {
  return section.elf ? hasFlag(section.elf, SectionFlag.execute) : inputNamesOf(section).some(isCodeInput);
}

function isWritable(section: Placement): boolean {
  if (section.elf) return hasFlag(section.elf, SectionFlag.write);
  return (
    holdsZeroedData(section) ||
    inputNamesOf(section).every((name) => /data(?<!rodata)|noinit|heap|stack/.test(name))
  );
}

export function kindOfRegion(
  region: MemoryRegion,
  placements: readonly Placement[],
  target: Target,
): MemoryKind {
  if (target.architecture === "avr") return avrMemoryAt(region.origin);
  const filled = placements.filter(({ size }) => size > 0);
  const running = filled.filter(({ address }) => contains(region, address));
  const named = KIND_BY_NAME.find(([pattern]) => pattern.test(region.name))?.[1];
  if (running.some(holdsZeroedData)) return "ram";
  // Flash that a cache maps under a RAM's name, as on the ESP32.
  if (
    running.length > 0 &&
    running.every((section) => /^\.flash/.test(section.name) && !hasLoadAddress(section))
  )
    return "flash";
  if (named) return named;
  if (filled.some((section) => hasLoadAddress(section) && contains(region, section.loadAddress)))
    return "flash";
  if (running.some(hasLoadAddress)) return "ram";
  const [allowed = ""] = region.attributes.split("!");
  if (allowed) return allowed.includes("w") ? "ram" : "flash";
  return running.length > 0 && running.every(isWritable) ? "ram" : "flash";
}

/** For a section that lies in no region. */
export function kindOfLoneSection(
  section: Placement,
  placements: readonly Placement[],
  target: Target,
): MemoryKind {
  if (target.architecture === "avr") return avrMemoryAt(section.address);
  if (hasLoadAddress(section)) return "ram";
  const neighbours = placements.filter(
    ({ address, size }) => size > 0 && Math.floor(address / WINDOW) === Math.floor(section.address / WINDOW),
  );
  const besideData = neighbours.some((other) => holdsZeroedData(other) || hasLoadAddress(other));
  const besideCode = neighbours.some((other) => holdsCode(other) && !hasLoadAddress(other));
  if (besideData !== besideCode) return besideData ? "ram" : "flash";
  return isWritable(section) ? "ram" : "flash";
}
