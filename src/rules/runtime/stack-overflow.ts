// A path of direct calls that needs more stack than there is.
import { type Overflow, overflowsOf } from "../../analysis/stack/overflows.js";
import type { RootUse } from "../../analysis/stack/types.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { lines } from "../../util/lists.js";
import { bytes, hex } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";

function pathText({ path }: RootUse): string {
  return path.map(({ symbol, frame }) => `${demangle(symbol)} (${bytes(frame)})`).join(" → ");
}

function problemOf(firmware: Firmware, { root, handler, needed, available, top }: Overflow): Problem {
  const name = demangle(root.symbol);
  const isTask = root.kind === "task";
  const saved = needed - root.bytes - (handler?.bytes ?? 0);
  const steps = [...root.path, ...(handler?.path ?? [])].filter(({ address }) => address !== undefined);
  const { symbol = "", address = 0 } = steps.sort((a, b) => b.frame - a.frame)[0] ?? {};
  return {
    subject: isTask ? name : "main stack",
    message: isTask
      ? `the task ${name} needs ${bytes(needed)} of stack, but has only ${bytes(available)}`
      : `the main stack needs ${bytes(needed)}${handler ? " with one interrupt" : ""}, but has only ${bytes(available)}`,
    evidence: lines(
      pathText(root),
      handler && `interrupted by ${pathText(handler)}`,
      saved > 0 && `the processor saves ${bytes(saved)} for the interrupt`,
      top !== undefined && `the stack has the memory from ${hex(top - available)} to ${hex(top)}`,
    ),
    bytes: needed - available,
    fix: `${isTask ? "give the task a larger stack" : "give the stack more room"}, or make the local variables of ${demangle(symbol)} smaller; fwlens stack shows the worst case`,
    location: firmware.debug()?.definitionAt(address, symbol)?.location,
  };
}

export const stackOverflow: Rule = {
  name: "stack-overflow",
  summary: "The deepest call path needs more stack than there is",
  severity: "warning",
  check: ({ firmware, config }) =>
    overflowsOf(firmware, config.stack).map((each) => problemOf(firmware, each)),
};
