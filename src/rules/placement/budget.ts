// Holds each budget of the config against the part of the build that it names.
import type { Groups } from "../../analysis/origins/groups.js";
import { measureRegion } from "../../analysis/sizes/measure.js";
import { createSummary, listSizes } from "../../analysis/sizes/sizes.js";
import type { Sizes } from "../../analysis/sizes/types.js";
import type { Budget } from "../../model/config.js";
import { bytesOf, parseAmount } from "../../util/amount.js";
import { InputError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { bytes } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";
import { type MeasuredBuild, namesTheStack, type Part, partOf, type StackUse } from "./budget-parts.js";

function allowance(text: string | number, whole: number | undefined, { label }: Part): number {
  const amount = parseAmount(text) ?? { bytes: 0 };
  if ("percent" in amount && whole === undefined) {
    throw new InputError(
      `the budget of ${text} for ${label} needs a capacity, but the build does not state one`,
      "give the budget in bytes, or pass --mcu or --script",
    );
  }
  return bytesOf(amount, whole ?? 0);
}

function excess({ name, evidence, command }: Part, over: number, message: string): Problem[] {
  if (over <= 0) return [];
  const fix = `free ${bytes(over)}, or raise the budget; \`${command}\` shows what is there`;
  return [{ subject: name, message, evidence: evidence(), bytes: over, fix }];
}

function unchecked(
  { name, label }: Part,
  reason: string,
  fix: string,
  severity?: Problem["severity"],
): Problem[] {
  return [
    { subject: name, severity, message: `the budget for ${label} was not checked`, evidence: [reason], fix },
  ];
}

/** A size without an upper bound passes no budget. */
function doubtAbout(part: Part): Problem[] | undefined {
  const { name, label, used, doubt } = part;
  if (doubt === undefined) return undefined;
  if (doubt === "absent")
    return unchecked(part, "nothing in the build matches it", "correct or remove the budget", "warning");
  if (doubt === "unknown")
    return unchecked(
      part,
      "the stack is measured in the code of a Cortex-M or AVR program",
      "keep the ELF beside the map, or remove the budget",
    );
  return [
    {
      subject: name,
      message: `${label} has no upper bound, so it may be over its budget`,
      evidence: [`the known calls take ${bytes(used)}`],
      fix: "run `fwlens stack` to see why, and give the missing facts under `stack` in the config",
    },
  ];
}

function overLimit(part: Part, limit: string | number): Problem[] {
  const allowed = allowance(limit, part.capacity, part);
  const over = part.used - allowed;
  return excess(
    part,
    over,
    `${part.label} takes ${bytes(part.used)}, ${bytes(over)} over its budget of ${bytes(allowed)}`,
  );
}

function overGrowth(part: Part, before: Part | undefined, growth: string | number): Problem[] {
  if (!before)
    return unchecked(part, "growth is measured against a baseline", "pass --baseline BUILD", "info");
  if (before.doubt === "unknown")
    return unchecked(
      part,
      `the baseline has no figure for ${part.label}`,
      "save the baseline again, with its ELF",
      "warning",
    );
  const allowed = allowance(growth, before.used, part);
  const grown = part.used - before.used;
  return excess(
    part,
    grown - allowed,
    `${part.label} grew by ${bytes(grown)} to ${bytes(part.used)}; it may grow by ${bytes(allowed)}`,
  );
}

function problemsOf(
  build: MeasuredBuild,
  earlier: MeasuredBuild | undefined,
  entry: Budget,
  groups: Groups,
): Problem[] {
  const { limit, growth } = entry;
  const part = partOf(build, entry, groups);
  return (
    doubtAbout(part) ?? [
      ...(limit === undefined ? [] : overLimit(part, limit)),
      ...(growth === undefined ? [] : overGrowth(part, earlier && partOf(earlier, entry, groups), growth)),
    ]
  );
}

/** What a snapshot or a baseline keeps of a build. */
interface SavedBuild {
  report: Sizes;
  stack?: StackUse;
}

function measured({ report, stack }: SavedBuild): MeasuredBuild {
  return { summary: report, report: () => report, stack: () => stack };
}

/** The rule, for a build of which only a snapshot is left. */
export function savedBudgetProblems(
  build: SavedBuild,
  earlier: SavedBuild | undefined,
  budgets: readonly Budget[],
  groups: Groups = {},
): Problem[] {
  return budgets.flatMap((entry) => problemsOf(measured(build), earlier && measured(earlier), entry, groups));
}

export function budgetProblems(
  report: Sizes,
  earlier: Sizes | undefined,
  budgets: readonly Budget[],
): Problem[] {
  return savedBudgetProblems({ report }, earlier && { report: earlier }, budgets);
}

export const budget: Rule = {
  name: "budget",
  summary: "A region, section, component, group or the stack is over its limit, or grew more than allowed",
  severity: "error",
  check({ firmware, baseline, config }) {
    const { budgets = [], groups = {} } = config;
    if (budgets.length === 0) return [];
    const build = {
      summary: createSummary(firmware),
      report: lazy(() => listSizes(firmware)),
      stack: () => undefined,
    };
    return budgets.flatMap((entry) => {
      const { region } = entry;
      // A misspelled region is a wrong call, while a section or component may rightly be absent from one build.
      if (region !== undefined && !namesTheStack(region, build.summary)) measureRegion(build.summary, region);
      return problemsOf(build, baseline && measured(baseline), entry, groups);
    });
  },
};
