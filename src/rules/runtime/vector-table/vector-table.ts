// A Cortex-M build in; the faults in the place and the words of its vector tables out.
import { codeOf, reachedFrom } from "../../../analysis/runtime/code.js";
import { processorOf } from "../../../analysis/runtime/processor.js";
import { vectorTables } from "../../../analysis/vectors.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import { pieceAt } from "../../../model/lookup.js";
import { isOrphan } from "../../../model/map-queries.js";
import { firstOfEach } from "../../../util/collections.js";
import { lines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { lineOf, nameAt } from "../places.js";
import { onlyHangs, stackPointerProblems, thumbBitProblems } from "./entries.js";
import { type Build, LEAST_ALIGNMENT, type Table, tableAt } from "./meant-table.js";
import { startsAnotherImage, type VtorStore, vtorStores } from "./vtor.js";

const START_UP_DEPTH = 3;

function storeText({ value = 0, routines }: VtorStore): string {
  const [routine, caller] = routines.map(({ name }) => demangle(name));
  return `${routine ?? ""}${caller ? `, called by ${caller},` : ""} stores ${hex(value)} to VTOR (0xe000ed08)`;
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
  const stray = stores.find(({ store }) => !startsAnotherImage(program, store, boot));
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
