// `--fail-on`: which findings make the exit status 1.
import { type Command, InvalidArgumentError } from "commander";
import type { Finding } from "../model/findings.js";
import { RULE_NAMES } from "../model/rule-names.js";

export interface FailOnFlags {
  /** `error`, `warning`, and names of rules whose warnings count. */
  failOn?: string[];
}

function levelList(text: string, earlier: string[] = []): string[] {
  const levels = text.split(",").map((level) => level.trim());
  if (!levels.every((level) => ["error", "warning", ...RULE_NAMES].includes(level)))
    throw new InvalidArgumentError("It must be error, warning, or the name of a rule.");
  return [...earlier, ...levels];
}

export function addFailOnOption(command: Command): void {
  command.option(
    "--fail-on <severity>",
    "exit with 1 on an error, or on a warning too; a rule's name adds only that rule's warnings",
    levelList,
  );
}

/** The findings that fail the run. Without a level, none does. */
export function failingFindings<T extends Pick<Finding, "severity" | "rule">>(
  findings: readonly T[],
  failOn: FailOnFlags["failOn"],
): T[] {
  if (failOn === undefined) return [];
  return findings.filter(
    ({ severity, rule }) =>
      severity === "error" ||
      (severity === "warning" && (failOn.includes("warning") || failOn.includes(rule))),
  );
}
