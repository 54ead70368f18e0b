import { validateConfig } from "../../load/load-config.js";
import { lineReader } from "../../load/source-files.js";
import type { Config, Suppression } from "../../model/config.js";
import { type Finding, SEVERITIES } from "../../model/findings.js";
import type { Firmware } from "../../model/firmware.js";
import { type Saving, totalSavings } from "../../model/savings.js";
import { verdictsOf } from "../../rules/flash/verdicts.js";
import { budgetUses } from "../../rules/placement/budget.js";
import { RULES } from "../../rules/registry.js";
import type { Baseline, Problem, Rule, RuleContext } from "../../rules/rule.js";
import { compareText } from "../../util/collections.js";
import { globMatcher } from "../../util/glob.js";
import { requireSameProcessor } from "./baseline.js";
import { missingEvidence } from "./missing-evidence.js";
import type { Check } from "./types.js";

export interface CheckOptions {
  config?: Config;
  baseline?: Baseline;
  /** Globs over symbol and section names: these variables must be read from flash. */
  survive?: readonly string[];
  /** By region, such as `{ FLASH: "60K", RAM: "90%" }`. */
  budgets?: Readonly<Record<string, string | number>>;
  /** Called before each rule runs. */
  onProgress?: (rule: string) => void;
}

export function mergedConfig({ config = {}, survive = [], budgets = {} }: CheckOptions): Config {
  const watch = [...(config.watch ?? []), ...survive.map((name) => ({ name }))];
  const limits = Object.entries(budgets).map(([region, limit]) => ({ region, limit }));
  return validateConfig({ ...config, watch, budgets: [...(config.budgets ?? []), ...limits] }, "the options");
}

export function findingOf(rule: Rule, problem: Problem, setting?: Finding["severity"]): Finding {
  const { subject, message, evidence, fix, bytes, savings, location } = problem;
  return {
    rule: rule.name,
    severity: setting ?? problem.severity ?? rule.severity,
    subject,
    message,
    evidence,
    fix,
    bytes,
    saves: savings && totalSavings(savings),
    // Debug data gives line 0 to what the compiler made itself.
    location: location?.line === 0 ? { file: location.file } : location,
  };
}

function withSourceLines(findings: readonly Finding[], { inputs }: Firmware): Finding[] {
  const lineOf = lineReader(inputs.elf ?? inputs.map ?? "");
  return findings.map((finding) => {
    const { location, subject } = finding;
    const sourceLine =
      location?.line === undefined ? undefined : lineOf(location.file, location.line, subject);
    return sourceLine === undefined ? finding : { ...finding, sourceLine };
  });
}

export function worstFirst(a: Finding, b: Finding): number {
  return (
    SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
    // A fault without a cost in bytes is one of behaviour, which matters more.
    Number(a.bytes !== undefined) - Number(b.bytes !== undefined) ||
    (b.bytes ?? 0) - (a.bytes ?? 0) ||
    compareText(a.rule, b.rule) ||
    compareText(a.subject, b.subject)
  );
}

export function suppressionOf({ rule, subject }: Finding, config: Config): Suppression | undefined {
  return config.suppress?.find((entry) => entry.rule === rule && globMatcher(entry.subject ?? "*")(subject));
}

/** Runs the rules on a build. */
export function checkFirmware(firmware: Firmware, options: CheckOptions = {}): Check {
  const config = mergedConfig(options);
  if (options.baseline) requireSameProcessor(options.baseline, firmware);
  const context: RuleContext = { firmware, baseline: options.baseline, config };
  const findings: Finding[] = [];
  const suppressed: Check["suppressed"] = [];
  const savings: Saving[][] = [];
  for (const rule of RULES) {
    const setting = config.rules?.[rule.name];
    if (setting === "off") continue;
    options.onProgress?.(rule.name);
    for (const problem of rule.check(context)) {
      const finding = findingOf(rule, problem, setting);
      const suppression = suppressionOf(finding, config);
      if (suppression) suppressed.push({ ...finding, reason: suppression.reason });
      else {
        findings.push(finding);
        savings.push(problem.savings ?? []);
      }
    }
  }
  return {
    schemaVersion: 1,
    findings: withSourceLines(findings.sort(worstFirst), firmware),
    survival: verdictsOf(context).map(({ survival }) => survival),
    budgets: budgetUses(context),
    suppressed: suppressed.sort(worstFirst),
    savings: totalSavings(savings.flat()),
    missingEvidence: missingEvidence(firmware),
    inputs: { ...firmware.inputs },
    warnings: [...firmware.warnings],
  };
}
