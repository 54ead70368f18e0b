// `--fail-on`: which findings make the exit status 1.
import { type Command, Option } from "commander";
import type { Severity } from "../model/findings.js";

export interface FailOnFlags {
  failOn?: "error" | "warning";
}

export function addFailOnOption(command: Command): void {
  command.addOption(
    new Option("--fail-on <severity>", "exit with 1 on a finding of this severity or worse").choices([
      "error",
      "warning",
    ]),
  );
}

/** The findings that fail the run. Without a level, none does. */
export function failingFindings<T extends { severity: Severity }>(
  findings: readonly T[],
  failOn: FailOnFlags["failOn"],
): T[] {
  if (failOn === undefined) return [];
  return findings.filter(({ severity }) => severity === "error" || severity === failOn);
}
