import {
  findRegionMeasure,
  measureRegion,
  measureTotal,
  symbolsOfComponent,
} from "../../analysis/sizes/measure.js";
import { createSummary, listSizes } from "../../analysis/sizes/sizes.js";
import type { ReportSymbol, Sizes, Summary } from "../../analysis/sizes/types.js";
import type { Budget } from "../../model/config.js";
import { bytesOf, parseAmount } from "../../util/amount.js";
import { sumBy } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { globMatcher } from "../../util/glob.js";
import { lazy } from "../../util/lazy.js";
import { bytes } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";

const LARGEST_SHOWN = 3;

/** The symbols are costly to list, and a budget that holds needs none. */
interface Build {
  summary: Summary;
  report: () => Sizes;
}

interface Part {
  name: string;
  used: number;
  capacity?: number;
  /** The budget names something that the build has. */
  exists: boolean;
  symbols: () => ReportSymbol[];
}

function symbolsIn(
  { summary, report }: Build,
  holds: (section: Summary["sections"][number]) => boolean,
  symbols = report().symbols,
): ReportSymbol[] {
  const names = new Set(summary.sections.filter(holds).map(({ name }) => name));
  return symbols.filter(({ section }) => names.has(section));
}

function partOf(build: Build, { region, section, component = "", memory = "flash" }: Budget): Part {
  const { summary } = build;
  if (region !== undefined) {
    const measure = findRegionMeasure(summary, region);
    return {
      name: region,
      used: 0,
      ...measure,
      exists: !!measure,
      symbols: () => (measure ? symbolsIn(build, measure.holds) : []),
    };
  }
  if (section !== undefined) {
    const matches = globMatcher(section);
    const sections = summary.sections.filter(({ name }) => matches(name));
    const capacity = findRegionMeasure(summary, sections[0]?.region ?? "")?.capacity;
    const used = sumBy(sections, ({ size }) => size);
    return {
      name: section,
      used,
      capacity,
      exists: sections.length > 0,
      symbols: () => symbolsIn(build, (each) => sections.includes(each)),
    };
  }
  const { holds, capacity } = measureTotal(summary, memory);
  const members = symbolsOfComponent(build.report(), component);
  const symbols = symbolsIn(build, holds, members);
  return {
    name: `${component} (${memory})`,
    used: sumBy(symbols, ({ size }) => size),
    capacity,
    exists: members.length > 0,
    symbols: () => symbols,
  };
}

function allowance(text: string | number, whole: number | undefined, name: string): number {
  const amount = parseAmount(text) ?? { bytes: 0 };
  if ("percent" in amount && whole === undefined) {
    throw new InputError(
      `the budget of ${text} for ${name} needs a capacity, which the build does not state`,
      "give it in bytes, or pass --mcu or --script",
    );
  }
  return bytesOf(amount, whole ?? 0);
}

function excess(part: Part, over: number, message: string): Problem[] {
  if (over <= 0) return [];
  const largest = part
    .symbols()
    .toSorted((a, b) => b.size - a.size)
    .slice(0, LARGEST_SHOWN);
  const evidence = largest.map(({ name, size }) => `${name} takes ${bytes(size)}`);
  return [
    {
      subject: part.name,
      message,
      evidence,
      bytes: over,
      fix: `free ${bytes(over)}, or raise the budget; \`fwlens report --by section,symbol\` shows what is there`,
    },
  ];
}

function unchecked({ name }: Part, reason: string, fix: string, severity: Problem["severity"]): Problem[] {
  return [
    { subject: name, severity, message: `the budget for ${name} was not checked`, evidence: [reason], fix },
  ];
}

function overLimit(part: Part, limit: string | number): Problem[] {
  const allowed = allowance(limit, part.capacity, part.name);
  const over = part.used - allowed;
  return excess(
    part,
    over,
    `${part.name} takes ${bytes(part.used)}, ${bytes(over)} over its budget of ${bytes(allowed)}`,
  );
}

function overGrowth(part: Part, before: Part | undefined, growth: string | number): Problem[] {
  if (!before)
    return unchecked(part, "growth is measured against a baseline", "pass --baseline BUILD", "info");
  const allowed = allowance(growth, before.used, part.name);
  const grown = part.used - before.used;
  return excess(
    part,
    grown - allowed,
    `${part.name} grew by ${bytes(grown)} to ${bytes(part.used)}; it may grow by ${bytes(allowed)}`,
  );
}

function problemsOf(build: Build, earlier: Sizes | undefined, entry: Budget): Problem[] {
  const { limit, growth } = entry;
  const part = partOf(build, entry);
  if (!part.exists)
    return unchecked(part, "nothing in the build matches it", "correct or remove the budget", "warning");
  const before = (): Part | undefined =>
    earlier && partOf({ summary: earlier, report: () => earlier }, entry);
  return [
    ...(limit === undefined ? [] : overLimit(part, limit)),
    ...(growth === undefined ? [] : overGrowth(part, before(), growth)),
  ];
}

/** The rule, for a build of which only the report is left. */
export function budgetProblems(
  report: Sizes,
  earlier: Sizes | undefined,
  budgets: readonly Budget[],
): Problem[] {
  return budgets.flatMap((entry) => problemsOf({ summary: report, report: () => report }, earlier, entry));
}

export const budget: Rule = {
  name: "budget",
  summary: "A region, section or component is over its limit, or grew more than allowed",
  severity: "error",
  check({ firmware, baseline, config }) {
    const build = { summary: createSummary(firmware), report: lazy(() => listSizes(firmware)) };
    return (config.budgets ?? []).flatMap((entry) => {
      // A misspelled region is a wrong call, while a section or component may rightly be absent from one build.
      if (entry.region !== undefined) measureRegion(build.summary, entry.region);
      return problemsOf(build, baseline?.report, entry);
    });
  },
};
