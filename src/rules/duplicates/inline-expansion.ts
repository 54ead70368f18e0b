import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { groupBy, sumBy } from "../../util/collections.js";
import { listed } from "../../util/lists.js";
import { bytes, counted, percent } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";
import { withFewWarnings } from "./copies/describe.js";
import { type InlineCost, inlineCosts } from "./copies/inline-costs.js";
import { shortened, titleOf } from "./copies/names.js";

/** Inlining buys speed, so it is a warning only where the repeats are a visible part of the image. */
const WARNS_FROM = { bytes: 192, share: 0.05 };

function problemOf({ totals }: Firmware, { callee, expansions, total }: InlineCost): Problem {
  const subject = shortened(demangle(callee.linkageName ?? callee.name));
  const [largest = 0, smallest = 0] = [expansions[0]?.size, expansions.at(-1)?.size];
  const hosts = [...groupBy(expansions, ({ host }) => host)]
    .map(([host, held]) => ({ host, count: held.length, size: sumBy(held, ({ size }) => size) }))
    .sort((a, b) => b.size - a.size)
    .map(({ host, count, size }) => `${titleOf(host)} (${counted(count, "copy", "copies")}, ${bytes(size)})`);
  const each = largest === smallest ? bytes(largest) : `${bytes(smallest)} to ${bytes(largest)}`;
  return {
    subject,
    message: `${subject} is inlined in ${expansions.length} places, and the copies take ${bytes(total)}`,
    evidence: [
      `each copy takes ${each}; together they are ${percent(total, totals.flash)} of the image`,
      `the copies are in ${listed(hosts)}`,
    ],
    fix: "if you do not need the speed, define it in one source file, with `__attribute__((noinline))` and without `always_inline`",
    location: callee.location,
    bytes: total,
    severity:
      total - largest >= Math.max(WARNS_FROM.bytes, WARNS_FROM.share * totals.flash) ? "warning" : "info",
  };
}

export const inlineExpansion: Rule = {
  name: "inline-expansion",
  summary: "One function is inlined in many places",
  severity: "info",
  check: ({ firmware }) => withFewWarnings(inlineCosts(firmware).map((cost) => problemOf(firmware, cost))),
};
