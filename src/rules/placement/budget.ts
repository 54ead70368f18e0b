// Holds each budget of the config against the part of the build that it names.
import type { Groups } from "../../analysis/origins/groups.js";
import { createSummary, listSizes } from "../../analysis/sizes/sizes.js";
import type { BudgetUse, Sizes } from "../../analysis/sizes/types.js";
import { stackSummaryOf } from "../../analysis/stack/stack.js";
import type { StackSummary } from "../../model/stack-summary.js";
import type { Budget, Config } from "../../model/config.js";
import { bytesOf, parseAmount } from "../../util/amount.js";
import { InputError } from "../../util/errors.js";
import { lazy, oncePer } from "../../util/lazy.js";
import { bytes } from "../../util/numbers.js";
import type { Problem, Rule, RuleContext } from "../rule.js";
import { type MeasuredBuild, type Part, partOf, requireRegions } from "./budget-parts.js";

/** `use` is absent where the budget could not be checked. */
interface Outcome {
  use?: BudgetUse;
  problem?: Problem;
}

/** What a snapshot or a baseline keeps of a build. */
interface SavedBuild {
  report: Sizes;
  stack?: StackSummary;
}

function allowance(text: string | number, whole: number | undefined, { label }: Part): number {
  const amount = parseAmount(text) ?? { bytes: 0 };
  if ("percent" in amount && whole === undefined) {
    throw new InputError(
      `a budget of ${text} needs the capacity for ${label}, and the build does not state it`,
      "give the budget in bytes, or pass --mcu or --script",
    );
  }
  return bytesOf(amount, whole ?? 0);
}

function compared({ name, evidence, command }: Part, use: BudgetUse, message: string): Outcome {
  const over = use.bytes - use.allowed;
  if (over <= 0) return { use };
  const fix = `free ${bytes(over)}, or raise the budget; \`${command}\` shows what is there`;
  return { use, problem: { subject: name, message, evidence: evidence(), bytes: over, fix } };
}

function unchecked(
  { name, label }: Part,
  reason: string,
  fix: string,
  severity?: Problem["severity"],
): Outcome {
  const message = `the budget for ${label} was not checked`;
  return { problem: { subject: name, severity, message, evidence: [reason], fix } };
}

/** A size without an upper bound passes no budget. */
function doubtAbout(part: Part): Outcome | undefined {
  const { name, label, used, doubt } = part;
  if (doubt === undefined) return undefined;
  if (doubt === "absent")
    return unchecked(part, "nothing in the build matches it", "correct or remove the budget", "warning");
  if (doubt === "unknown") {
    const reason = "fwlens measures the stack in the ELF file of a Cortex-M or AVR program";
    return unchecked(part, reason, "keep the ELF beside the map and do not strip it, or remove the budget");
  }
  const problem = {
    subject: name,
    message: `${label} has no upper bound, so it may be over its budget`,
    evidence: [`the known calls take ${bytes(used)}`],
    fix: "run `fwlens stack` to see why, and give the missing facts under `stack` in the config",
  };
  return { problem };
}

function againstLimit(part: Part, limit: string | number): Outcome {
  const { label, used, capacity } = part;
  const allowed = allowance(limit, capacity, part);
  const message = `${label} takes ${bytes(used)}, ${bytes(used - allowed)} over its budget of ${bytes(allowed)}`;
  return compared(part, { measured: label, kind: "limit", bytes: used, allowed }, message);
}

function againstGrowth(part: Part, before: Part | undefined, growth: string | number): Outcome {
  const { label, used } = part;
  if (!before)
    return unchecked(part, "growth is measured against a baseline", "pass --baseline BUILD", "info");
  if (before.doubt === "unknown" || before.doubt === "unbounded") {
    const fix = "pass a baseline for which `fwlens stack` finds a bound";
    return unchecked(part, `the baseline has no upper bound for ${label}`, fix, "warning");
  }
  const allowed = allowance(growth, before.used, part);
  const grown = used - before.used;
  const message = `${label} grew by ${bytes(grown)} to ${bytes(used)}; it may grow by ${bytes(allowed)}`;
  return compared(part, { measured: label, kind: "growth", bytes: grown, allowed }, message);
}

function outcomesOf(
  build: MeasuredBuild,
  saved: SavedBuild | undefined,
  entry: Budget,
  groups: Groups,
): Outcome[] {
  const { limit, growth } = entry;
  const part = partOf(build, entry, groups);
  const doubt = doubtAbout(part);
  if (doubt) return [doubt];
  const before = (): Part | undefined => saved && partOf(measured(saved), entry, groups);
  return [
    ...(limit === undefined ? [] : [againstLimit(part, limit)]),
    ...(growth === undefined ? [] : [againstGrowth(part, before(), growth)]),
  ];
}

function measured({ report, stack }: SavedBuild): MeasuredBuild {
  return { summary: report, report: () => report, stack: () => stack };
}

/** The rule, for a build of which only a snapshot is left. */
export function savedBudgetProblems(
  build: SavedBuild,
  earlier: SavedBuild | undefined,
  { budgets = [], groups = {} }: Config,
): Problem[] {
  return budgets
    .flatMap((entry) => outcomesOf(measured(build), earlier, entry, groups))
    .flatMap(({ problem }) => problem ?? []);
}

const outcomesIn = oncePer(({ firmware, baseline, config }: RuleContext): Outcome[] => {
  const { budgets = [], groups = {} } = config;
  if (budgets.length === 0) return [];
  const build = {
    summary: createSummary(firmware),
    report: lazy(() => listSizes(firmware)),
    stack: () => stackSummaryOf(firmware, config.stack),
  };
  requireRegions([build.summary], budgets);
  return budgets.flatMap((entry) => outcomesOf(build, baseline, entry, groups));
});

/** Whether the stack of a baseline is needed, which is costly to measure. */
export function limitsStackGrowth({ budgets = [] }: Config): boolean {
  return budgets.some(({ region, growth }) => region === "stack" && growth !== undefined);
}

/** Those that could be checked, whether they hold or not. */
export function budgetUses(context: RuleContext): BudgetUse[] {
  return context.config.rules?.budget === "off" ? [] : outcomesIn(context).flatMap(({ use }) => use ?? []);
}

export const budget: Rule = {
  name: "budget",
  summary: "A region, section, component, group or the stack is over its limit, or grew more than allowed",
  severity: "error",
  check: (context) => outcomesIn(context).flatMap(({ problem }) => problem ?? []),
};
