// The faults in a table's own words: its stack pointer, and handlers without the Thumb bit.
import { contains } from "../../../analysis/code/image.js";
import { writtenBy, maskOf } from "../../../analysis/code/flow/summary.js";
import type { Program } from "../../../analysis/code/program.js";
import { reachedFrom } from "../../../analysis/runtime/code.js";
import { ramRangesOf } from "../../../analysis/runtime/ram.js";
import { FIRST_IRQ, type VectorSlot, type VectorTable } from "../../../analysis/vectors.js";
import type { Firmware, Region } from "../../../model/firmware.js";
import { groupBy } from "../../../util/collections.js";
import { leading, lines } from "../../../util/lists.js";
import { hex } from "../../../util/numbers.js";
import type { Problem } from "../../rule.js";
import { labelled, lineOf, nameAt } from "../places.js";
import { setsMainStack } from "./vtor.js";

const STACK_FIX =
  "in the script, set the top of the stack to ORIGIN(RAM) + LENGTH(RAM), or to another multiple of 8 in RAM";

/** What the reset code does with the stack pointer that the table gives it. */
function stackUseOf(program: Program, reset: number): "uses" | "replaces" | "aligns" {
  const { stackPointer } = program.isa;
  const handler = program.routineAt(reset);
  let isUsed = false;
  for (const routine of handler ? reachedFrom(program, handler, 1, "main") : []) {
    for (const { address, operations } of program.instructionsOf(routine)) {
      const writes = operations.filter((operation) => writtenBy(operation) & maskOf(stackPointer));
      const isSet =
        setsMainStack(program, address) || writes.some(({ kind }) => kind === "move" || kind === "load");
      // Compiled code restores the stack pointer from the frame pointer, r7.
      const isFrame = writes.some((each) => each.kind === "move" && each.from === 7);
      if (isSet && !isFrame) return isUsed ? "aligns" : "replaces";
      isUsed ||= writes.length > 0;
    }
  }
  return "uses";
}

function regionText({ name, origin, length }: Region): string {
  return `${name} is ${hex(origin)} to ${hex(origin + length)}`;
}

export function stackPointerProblems(firmware: Firmware, program: Program, table: VectorTable): Problem[] {
  const [top = 0, reset] = [table.initialStackPointer, table.slots[0]?.handler];
  const firstPush = top - (top % 4) - 4;
  const holder = firmware.regions.find(({ origin, length }) =>
    contains({ start: origin, end: origin + length }, firstPush),
  );
  const ram = firmware.regions.filter(({ kind }) => kind === "ram");
  const isInRam = ramRangesOf(firmware).some((range) => contains(range, firstPush));
  const isInFlash =
    !isInRam && (top === 0 || holder?.kind === "flash" || program.routineAt(firstPush) !== undefined);
  const isOutside = isInFlash || (!isInRam && ram.length > 0);
  if (reset === undefined || (!isOutside && top % 8 === 0)) return [];
  const use = stackUseOf(program, reset);
  if (use === "replaces" || (use === "aligns" && !isInFlash)) return [];
  const problem = { subject: "initial stack pointer", fix: STACK_FIX };
  const source = `the first word of ${table.name} is ${labelled(firmware, top)}`;
  if (!isOutside) {
    const evidence = [
      source,
      "the ABI needs 8 at every call: otherwise a double or 64-bit argument of printf is misread",
    ];
    return [
      {
        ...problem,
        severity: "warning",
        message: `the initial stack pointer, ${hex(top)}, is not a multiple of 8`,
        evidence,
      },
    ];
  }
  return [
    {
      ...problem,
      severity: isInFlash && use === "uses" ? "error" : "warning",
      message: `the initial stack pointer, ${hex(top)}, is ${isInFlash ? "not in RAM" : "in no RAM region of the script"}`,
      evidence: lines(
        source,
        ...ram.slice(0, 4).map(regionText),
        !isInFlash && "the first push faults, unless the chip has more RAM than the script says",
      ),
    },
  ];
}

function slotName({ number }: VectorSlot): string {
  return number === 1 ? "reset" : number < FIRST_IRQ ? `exception ${number}` : `IRQ ${number - FIRST_IRQ}`;
}

/** A handler that only hangs does no better with its Thumb bit. */
export function onlyHangs(program: Program, handler: number): boolean {
  const blocks = program.graphAt(handler)?.blocks ?? [];
  return (
    blocks.length > 0 &&
    blocks.every(({ last, successors }) => successors.length > 0 && last.flow?.kind !== "call")
  );
}

export function thumbBitProblems(firmware: Firmware, program: Program, table: VectorTable): Problem[] {
  const even = table.slots.filter(({ value, handler }) => handler !== undefined && value % 2 === 0);
  return [...groupBy(even, ({ value }) => value)].flatMap(([handler, slots]) => {
    // wrong-architecture reports a handler that is in ARM state. Slot 7 may hold a checksum.
    if (!program.graphAt(handler) || slots.every(({ number }) => number === 7)) return [];
    // A default handler, which fills several slots, may never be taken.
    const names = slots[0]?.names ?? [];
    const name =
      names.find((each) => /default|unhandled|dummy/i.test(each)) ?? names[0] ?? nameAt(firmware, handler);
    const which =
      slots.length > 1
        ? `${slots.length} vectors that point to ${hex(handler)} lack`
        : `the vector of ${name} lacks`;
    return {
      subject: name,
      severity:
        slots[0]?.number !== 1 && (slots.length > 1 || onlyHangs(program, handler)) ? "warning" : "error",
      message: `${which} the Thumb bit, so the processor faults there`,
      evidence: [
        `${table.name} holds ${hex(handler)} for ${leading(slots, slotName)}; a Thumb address is odd`,
      ],
      fix: `in assembly, write \`.thumb_func\` or \`.type ${name}, %function\` before its label, and likewise for each other name of it; in C, do not clear the address's lowest bit`,
      location: lineOf(firmware, handler),
    };
  });
}
