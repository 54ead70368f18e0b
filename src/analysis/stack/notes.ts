// Puts into words what a bound rests on, and why there is none.
import { demangle } from "../../formats/demangle/demangle.js";
import { unique } from "../../util/collections.js";
import { lines, listed } from "../../util/lists.js";
import { counted, hex } from "../../util/numbers.js";
import { MOST_GUESSES } from "./depths.js";
import type { Handler } from "./nesting.js";
import type { Processor } from "./processor.js";
import type { SearchMode } from "./pointers/flow.js";
import type { IndirectCallUse, Reason } from "./types.js";

interface Facts {
  processor: Processor;
  slots: readonly Handler[];
  indirectCalls: readonly IndirectCallUse[];
  leavesMainStack: boolean;
  hasTable: boolean;
  mode: SearchMode;
  /** Functions whose address is taken, but that count in no root. */
  unreached: readonly string[];
}

export function notesOn({
  processor,
  slots,
  indirectCalls,
  leavesMainStack,
  hasTable,
  mode,
  unreached,
}: Facts): string[] {
  const guessed = indirectCalls.filter(({ basis }) => basis === "escaping");
  const unranked = slots.filter(
    ({ priority, isUrgent, isTrap }) => priority === undefined && !isUrgent && !isTrap,
  );
  return lines(
    mode === "direct" &&
      "Calls through pointers were not followed: the program is large, and its recursion already leaves it without a bound.",
    mode === "ordinary" &&
      indirectCalls.some(({ basis }) => basis !== "config") &&
      "Pointers were followed by the usual layout of C data, which can miss a target. " +
        `So each path also counts up to ${MOST_GUESSES} calls to other functions whose address is taken. ` +
        "A path with more missed calls, or a recursion through one, is not counted.",
    !hasTable && "No vector table was found, so no interrupts are counted.",
    processor.levels !== undefined &&
      unranked.length > 1 &&
      "Handlers without a priority in the config (stack.priorities) are taken to interrupt each other.",
    processor.levels === undefined &&
      slots.some(({ enablesInterrupts }) => enablesInterrupts) &&
      "A handler that enables interrupts is taken not to interrupt itself.",
    guessed.length > 0 &&
      `${counted(guessed.length, "call")} through a pointer could not be followed for sure, in ${listed(unique(guessed.map(({ symbol }) => demangle(symbol))), 3)}. ` +
        "Functions whose address is taken count as targets. Name the real ones in stack.calls.",
    unreached.length > 0 &&
      `Not counted, as no known call reaches them: ${listed(unreached.map(demangle), 3)}. Their address is taken. ` +
        "Name threads in stack.tasks, and callbacks in stack.calls.",
    leavesMainStack &&
      "The start-up code switches to the process stack. Its use is counted here all the same. Other threads count only if stack.tasks names them.",
  );
}

const PROBLEMS: Record<Exclude<Reason["kind"], "recursion">, string> = {
  dynamic: "uses alloca or a variable-length array",
  growing: "takes more stack in a loop, as alloca does",
  "stack-pointer": "sets the stack pointer to an unknown value",
  unbalanced: "returns with bytes left on the stack",
  instruction: "has an instruction that fwlens cannot follow",
  outside: "may call code outside this image",
  tangled: "and others call through pointers, and the program has too many pointers to follow",
  supervisor: "makes a supervisor call that this image does not handle",
  secure: "can be called by the non-secure image",
};

/** @param line the source line of the reason's address, where it is known */
export function describeReason(reason: Reason, line?: string): string {
  const place = line ?? hex(reason.address);
  if (reason.kind !== "recursion") return `${demangle(reason.symbol)} ${PROBLEMS[reason.kind]} (${place})`;
  const kind = reason.isDirect ? "recursion" : "possible recursion through a pointer";
  return `${kind}: ${reason.cycle.map(demangle).join(" → ")} (${place})`;
}
