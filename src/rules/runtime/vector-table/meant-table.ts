// A value that the code stores to VTOR in; the vector table that it stands for, in flash or as a copy in RAM, out.
import { contains } from "../../../analysis/code/image.js";
import type { Program } from "../../../analysis/code/program.js";
import { fillsFrom, routinesNaming } from "../../../analysis/runtime/code.js";
import { ramRangesOf, rangeOf } from "../../../analysis/runtime/ram.js";
import { type VectorTable, vectorTables } from "../../../analysis/vectors.js";
import type { Firmware } from "../../../model/firmware.js";
import { isNamed, nameOf, pieceAt } from "../../../model/lookup.js";
import { soundsLikeVectorTable } from "../../../model/section-kinds.js";
import { nameAt } from "../places.js";
import { SRAM, type VtorStore } from "./vtor.js";

/** VTOR has no lower bits than this. */
export const LEAST_ALIGNMENT = 128;
/** The core's own vectors. */
const SMALLEST_TABLE = 64;
/** With 240 interrupts. A larger variable holds more than the table. */
const LARGEST_TABLE = 1024;
/** A chip shows one flash at several addresses, which differ by a multiple of this. */
const MIRROR_STEP = 0x200000;
/** NMI, HardFault and SysTick. */
const FAULT_SLOTS = [2, 3, 15];

export interface Build {
  firmware: Firmware;
  program: Program;
  boot: VectorTable;
}

/** A table of the image, or a place in RAM that the code fills with one. */
export type Table = Pick<VectorTable, "name" | "address" | "size"> &
  Partial<VectorTable> & { sectionName?: string };

/** A table of another program starts like one. A second table of this program may have only handlers. */
function holdsVectors(program: Program, address: number): boolean {
  const word = (slot: number): number => program.image.numberAt(address + 4 * slot, 4) ?? 0;
  if (word(0) % 4 === 0 && contains(SRAM, word(0) - 4) && word(1) % 2 === 1) return true;
  return FAULT_SLOTS.map(word).some(
    (handler) => handler % 2 === 1 && program.routineAt(handler)?.start === handler - 1,
  );
}

/** The code fills it, so it is a RAM that the script does not have, such as an ITCM. */
function isWritten({ firmware, program, boot }: Build, address: number): boolean {
  const isFlash =
    Math.abs(address - boot.address) < MIRROR_STEP ||
    firmware.regions.some(({ origin, length }) => contains({ start: origin, end: origin + length }, address));
  return !isFlash && routinesNaming(program, address).some((routine) => fillsFrom(program, routine, address));
}

/** The table that a value of VTOR stands for. The code may have cleared the low bits itself. */
export function tableAt(build: Build, { value = 0, routines }: VtorStore): Table | undefined {
  const { firmware, program, boot } = build;
  const isHeld = (address: number): boolean =>
    routines.some((routine) => program.mentionsOf(routine)?.some((mention) => mention.value === address));
  const isRounded = value % LEAST_ALIGNMENT === 0 && !isHeld(value);
  const isMeant = (address: number): boolean =>
    address === value ||
    (isRounded && address > value && address < value + 4 * LEAST_ALIGNMENT && isHeld(address));
  const mirrors = ({ address, section }: VectorTable): boolean =>
    [address, address - section.address + section.loadAddress].some(
      (place) => (place - value) % MIRROR_STEP === 0,
    );
  // A script may leave the room for the copy out of its RAM region.
  const isInRam = [SRAM, ...ramRangesOf(firmware)].some((range) => contains(range, value));
  const stored = vectorTables(firmware).find(
    (table) => isMeant(table.address) || (!isInRam && mirrors(table)),
  );
  if (stored) return stored;
  if (!isInRam) {
    const isInside = vectorTables(firmware).some((table) => contains(rangeOf(table), value));
    const isTable = !isInside && (holdsVectors(program, value) || isWritten(build, value));
    return isTable ? { name: nameAt(firmware, value), address: value, size: SMALLEST_TABLE } : undefined;
  }
  const here = pieceAt(firmware, value);
  const isCandidate = ({ address, size }: { address: number; size: number }): boolean =>
    size >= SMALLEST_TABLE && isMeant(address);
  const variables = firmware.sections.flatMap(({ memory, pieces }) => (memory === "ram" ? pieces : []));
  const copy =
    here && isCandidate(here)
      ? here
      : variables.find((each) => each.kind === "variable" && isCandidate(each));
  if (copy?.kind === "variable")
    return {
      name: nameOf(copy),
      address: copy.address,
      size: copy.size > LARGEST_TABLE ? boot.size : copy.size,
      sectionName: copy.section.name,
    };
  const isOtherData =
    here?.kind === "variable" &&
    here.size < SMALLEST_TABLE &&
    !soundsLikeVectorTable(`${here.section.name} ${here.symbol}`);
  if (isOtherData) return undefined;
  return {
    name: here && isNamed(here) ? nameOf(here) : "the vector table in RAM",
    address: value,
    size: boot.size,
  };
}
