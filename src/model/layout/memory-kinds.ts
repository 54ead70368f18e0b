// Which regions are flash and which are RAM. Names and attributes mislead, so the contents speak first.
import type { MemoryRegion } from "../../../grammars/map/syntax.js";
import { hasFlag, SectionFlag } from "../../formats/elf/records.js";
import { avrMemoryAt } from "../avr/address-space.js";
import type { MemoryKind, Target } from "../firmware.js";
import { contains, hasLoadAddress, holdsZeroedData, isWritable, type Placement } from "./placement.js";

const KIND_BY_NAME: readonly (readonly [RegExp, MemoryKind])[] = [
  [/^IDT_LIST$|fuse|option|^opt|otp|uicr/i, "other"],
  [/^(?!.*(?:emu|flash)).*eeprom/i, "eeprom"],
  [/flash|rom/i, "flash"],
  [/(?<!pa|prog)ram|tcm|ccm|scratch|ddr|heap|stack|rtc/i, "ram"],
];

export function kindOfRegion(
  region: MemoryRegion,
  placements: readonly Placement[],
  target: Target,
): MemoryKind {
  if (target.architecture === "avr") return avrMemoryAt(region.origin);
  const running = placements.filter(({ address, size }) => size > 0 && contains(region, address));
  const named = KIND_BY_NAME.find(([pattern]) => pattern.test(region.name))?.[1];
  if (running.some(holdsZeroedData)) return "ram";
  // Flash that a cache maps under a RAM's name, as on the ESP32.
  if (
    running.length > 0 &&
    running.every((section) => section.name.startsWith(".flash") && !hasLoadAddress(section))
  )
    return "flash";
  if (named) return named;
  if (placements.some((each) => each.size > 0 && hasLoadAddress(each) && contains(region, each.loadAddress)))
    return "flash";
  if (running.some(hasLoadAddress)) return "ram";
  // Scripts mark a page of settings as writable too.
  const holdsOnlyConstants = ({ elf }: Placement): boolean =>
    elf !== undefined && !hasFlag(elf, SectionFlag.write) && !hasFlag(elf, SectionFlag.execute);
  if (running.length > 0 && running.every(holdsOnlyConstants)) return "flash";
  const [allowed = ""] = region.attributes.split("!");
  if (allowed) return allowed.includes("w") ? "ram" : "flash";
  return running.length > 0 && running.every(isWritable) ? "ram" : "flash";
}
