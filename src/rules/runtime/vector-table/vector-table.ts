import { contains } from "../../../analysis/code/image.js";
import type { Program } from "../../../analysis/code/program.js";
import { codeOf, fillsFrom, reachedFrom, routinesNaming } from "../../../analysis/runtime/code.js";
import { processorOf } from "../../../analysis/runtime/processor.js";
import { ramRangesOf, rangeOf } from "../../../analysis/runtime/ram.js";
import { type VectorTable, vectorTables } from "../../../analysis/vectors.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { isNamed, nameOf, pieceAt } from "../../../model/lookup.js";
import { isOrphan } from "../../../model/map-queries.js";
import { soundsLikeVectorTable } from "../../../model/section-kinds.js";
import { firstOfEach } from "../../../util/collections.js";
import { lines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { lineOf, nameAt } from "../places.js";
import { onlyHangs, stackPointerProblems, thumbBitProblems } from "./entries.js";
import { startsAnotherImage, type VtorStore, vtorStores } from "./vtor.js";

/** VTOR has no lower bits than this. */
const LEAST_ALIGNMENT = 128;
/** The core's own vectors. */
const SMALLEST_TABLE = 64;
/** A chip shows one flash at several addresses, which differ by a multiple of this. */
const MIRROR_STEP = 0x200000;
const START_UP_DEPTH = 3;
/** NMI, HardFault and SysTick. */
const FAULT_SLOTS = [2, 3, 15];
/** In the memory map of every Cortex-M. */
const SRAM = { start: 0x20000000, end: 0x40000000 };

interface Build {
  firmware: Firmware;
  program: Program;
  boot: VectorTable;
}

/** A table of the image, or a place in RAM that the code fills with one. */
type Table = Pick<VectorTable, "name" | "address" | "size"> & Partial<VectorTable> & { sectionName?: string };

function storeText({ value = 0, routines }: VtorStore): string {
  const [routine, caller] = routines.map(({ name }) => demangle(name));
  return `${routine ?? ""}${caller ? `, called by ${caller},` : ""} stores ${hex(value)} to VTOR (0xe000ed08)`;
}

/** A second table needs no stack pointer and no reset vector. */
function holdsHandlers(program: Program, address: number): boolean {
  return FAULT_SLOTS.some((slot) => {
    const word = program.image.numberAt(address + 4 * slot, 4) ?? 0;
    return word % 2 === 1 && program.routineAt(word)?.start === word - 1;
  });
}

/** The code fills it, so it is a RAM that the script does not have, such as an ITCM. */
function isWritten({ firmware, program, boot }: Build, address: number): boolean {
  const isFlash =
    Math.abs(address - boot.address) < MIRROR_STEP ||
    firmware.regions.some(({ origin, length }) => contains({ start: origin, end: origin + length }, address));
  return !isFlash && routinesNaming(program, address).some((routine) => fillsFrom(program, routine, address));
}

/** The table that a value of VTOR stands for. The code may have cleared the low bits itself. */
function tableAt(build: Build, { value = 0, routines }: VtorStore): Table | undefined {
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
    const isTable = !isInside && (holdsHandlers(program, value) || isWritten(build, value));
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
      size: Math.min(copy.size, 2048),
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

function alignmentProblems({ firmware, program }: Build, table: Table, store?: VtorStore): Problem[] {
  const { name, address, size, slots } = table;
  const needed = Math.max(LEAST_ALIGNMENT, 2 ** Math.ceil(Math.log2(size)));
  if (address % needed === 0) return [];
  const dropsBits = address % LEAST_ALIGNMENT !== 0;
  // The processor joins VTOR and a vector's offset with OR, so only the vectors that share a bit with it are lost.
  const lost = (slots ?? []).filter(
    ({ number, handler }) => (4 * number) & address && handler !== undefined && !onlyHangs(program, handler),
  );
  if (!dropsBits && slots && lost.length === 0) return [];
  const sectionName = table.sectionName ?? table.section?.name;
  return [
    {
      subject: name,
      severity: store && dropsBits ? "error" : "warning",
      message: `${name} is at ${hex(address)}, but VTOR needs a multiple of ${needed} for a table of ${bytes(size)}`,
      evidence: lines(
        store
          ? storeText(store)
          : "no code of this image moves the table, so a bootloader must point VTOR at it",
        dropsBits
          ? `the processor looks for the table at ${hex(address - (address % LEAST_ALIGNMENT))}, and runs the wrong handlers`
          : `the vectors from offset ${address & -address} on are fetched from the wrong place`,
      ),
      fix: `align it: ALIGN(${needed}) ${sectionName ? `on ${sectionName} ` : ""}in the script, or __attribute__((aligned(${needed})))`,
      location: store && lineOf(firmware, store.site),
    },
  ];
}

function noTableProblem({ firmware, program, boot }: Build, store: VtorStore): Problem {
  const { value = 0, routines } = store;
  const reset = program.routineAt(boot.slots[0]?.handler ?? 0);
  const startUp = reset ? reachedFrom(program, reset, START_UP_DEPTH, "main") : new Set();
  const hasMain = program.routines.some(({ name }) => name === "main");
  const isOwnData = pieceAt(firmware, value) !== undefined;
  // Address 0 may be remapped, and a bootloader there may pass the interrupts on.
  const isEarly = hasMain && routines.every((routine) => startUp.has(routine));
  const takesInterrupts = boot.slots.some(
    ({ number, handler }) => number > 1 && handler !== undefined && !onlyHangs(program, handler),
  );
  const isProven = value !== 0 && takesInterrupts && (isOwnData || isEarly);
  return {
    subject: "VTOR",
    severity: isProven ? "error" : "warning",
    message: `the code sets VTOR to ${hex(value)}, but this image has its vector table at ${hex(boot.address)}`,
    evidence: [
      storeText(store),
      isOwnData
        ? `${hex(value)} holds ${nameAt(firmware, value)}, so interrupts jump to random places`
        : `${hex(value)} is outside this image, so interrupts do not reach its handlers`,
    ],
    fix: `store the address of ${boot.name} to VTOR; in a vendor's SystemInit, correct VECT_TAB_OFFSET`,
    location: lineOf(firmware, store.site),
  };
}

function placeProblems(build: Build): Problem[] {
  const { program, boot } = build;
  const stores = vtorStores(program).map((store) => ({
    store,
    table: store.value === undefined ? undefined : tableAt(build, store),
  }));
  const misaligned = stores.flatMap(({ store, table }) =>
    table ? alignmentProblems(build, table, store) : [],
  );
  // A later store may correct an earlier one.
  if (stores.some(({ store, table }) => table !== undefined || store.value === undefined)) return misaligned;
  const stray = stores.find(({ store }) => !startsAnotherImage(program, store));
  if (stray) return [noTableProblem(build, stray.store)];
  // orphan-section reports a table that the script does not place.
  const output = pieceAt(build.firmware, boot.address)?.section.map;
  if (output && isOrphan(output)) return [];
  // A Cortex-M0 has no VTOR: its bootloader copies the table.
  return processorOf(program.image.elf).isBaseline ? [] : alignmentProblems(build, boot);
}

export const vectorTable: Rule = {
  name: "vector-table",
  summary:
    "The vector table is misaligned or not where VTOR points, or has a wrong stack pointer or handler address",
  severity: "error",
  check({ firmware }) {
    const program = firmware.target.architecture === "arm" ? codeOf(firmware) : undefined;
    const [boot] = program ? vectorTables(firmware) : [];
    if (!program || !boot || processorOf(program.image.elf).isCortexM === false) return [];
    const problems = [
      ...stackPointerProblems(firmware, program, boot),
      ...vectorTables(firmware).flatMap((table) => thumbBitProblems(firmware, program, table)),
      ...placeProblems({ firmware, program, boot }),
    ];
    return firstOfEach(problems, ({ subject }) => subject);
  },
};
