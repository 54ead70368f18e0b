// Applies what a snapshot leaves open, the config and the other builds, to its findings and verdicts.
import type { Survival } from "../../analysis/survival/survival.js";
import type { Config } from "../../model/config.js";
import type { Finding } from "../../model/findings.js";
import { requireRegions } from "../../rules/placement/budget-parts.js";
import { budget, savedBudgetProblems } from "../../rules/placement/budget.js";
import { type CheckOptions, findingOf, mergedConfig, suppressionOf, worstFirst } from "../check/check.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import { assessFlashVariables } from "./flash-variables.js";
import type { LabelledSnapshot } from "./identity.js";

export type AssessOptions = Pick<CheckOptions, "config" | "survive" | "budgets">;

interface Candidate extends LabelledSnapshot {
  /** What budgets of growth are measured against. */
  grownFrom?: Snapshot;
}

export interface Assessed extends Omit<LabelledSnapshot, "baseline"> {
  findings: Finding[];
  survival: Survival[];
  /** What the inputs leave open. */
  doubts: string[];
  /** The label of the build that its flash variables were checked against. */
  baseline?: string;
}

function budgetFindings({ snapshot, grownFrom }: Candidate, { budgets = [], groups }: Config): Finding[] {
  const measurable = grownFrom ? budgets : budgets.map((entry) => ({ ...entry, growth: undefined }));
  return savedBudgetProblems(snapshot, grownFrom, { budgets: measurable, groups }).map((problem) =>
    findingOf(budget, problem),
  );
}

function configured(findings: readonly Finding[], config: Config): Finding[] {
  return findings
    .flatMap((finding) => {
      const severity = config.rules?.[finding.rule] ?? finding.severity;
      return severity === "off" || suppressionOf(finding, config) ? [] : [{ ...finding, severity }];
    })
    .sort(worstFirst);
}

export function assessAll(
  builds: readonly Candidate[],
  { config: given, survive, budgets }: AssessOptions,
): Assessed[] {
  const config = mergedConfig({ config: given, survive, budgets });
  requireRegions(
    builds.map(({ snapshot }) => snapshot.report),
    config.budgets ?? [],
  );
  return builds.map((build) => {
    const { label, snapshot } = build;
    const flash = assessFlashVariables(build, builds, config.watch ?? []);
    const suspected = configured(flash.suspicions, config).filter(({ severity }) => severity === "error");
    return {
      label,
      snapshot,
      findings: configured(
        [...snapshot.findings, ...flash.findings, ...budgetFindings(build, config)],
        config,
      ),
      survival: flash.survival,
      doubts: [
        ...suspected.map(({ message }) => `${message} (if both builds have the same source)`),
        ...flash.undecided.map((symbol) => `it is not known if the code reads ${symbol}`),
      ],
      baseline: flash.baseline,
    };
  });
}
