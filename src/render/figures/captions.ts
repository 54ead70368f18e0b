// Text that a chart and its page share.
import type { Summary } from "../../analysis/sizes/types.js";
import type { Finding } from "../../model/findings.js";
import type { BuildIdentity, Comparison, Diff } from "../../results/compare/types.js";
import { groupBy } from "../../util/collections.js";
import { counted, signed } from "../../util/numbers.js";

export function reportTitle({ name }: Summary): string {
  return `Memory use of ${name}`;
}

export function diffTitle({ before, after }: Pick<Diff, "before" | "after">): string {
  return `Size change from ${before.label} to ${after.label}`;
}

export function comparisonTitle({ kind, builds }: Pick<Comparison, "kind" | "builds">): string {
  return `${kind === "history" ? "Size history" : "Comparison"} of ${counted(builds.length, "build")}`;
}

export function historySpan(builds: readonly BuildIdentity[]): string {
  return `From ${builds[0]?.label ?? ""} to ${builds.at(-1)?.label ?? ""}`;
}

export function changeText(delta: number): string {
  return delta === 0 ? "no change" : `${signed(delta)} B`;
}

export function conclusionOf({ smallestPassing, builds }: Comparison): string {
  if (smallestPassing !== undefined)
    return `The smallest build that passes the checks is ${smallestPassing}.`;
  return builds.some(({ verdict }) => verdict === "undecided")
    ? "No build is shown to pass the checks."
    : "No build passes the checks.";
}

const SEVERITY_PLURALS: Record<Finding["severity"], string> = {
  error: "errors",
  warning: "warnings",
  info: "info",
};

/** `2 errors, 1 info`, or `none`. */
export function findingCounts(findings: readonly Pick<Finding, "severity">[]): string {
  const counts = Object.entries(SEVERITY_PLURALS).flatMap(([level, plural]) => {
    const count = findings.filter(({ severity }) => severity === level).length;
    return count > 0 ? [counted(count, level, plural)] : [];
  });
  return counts.join(", ") || "none";
}

/** The file name of each path, with as many of its folders as tell it from the others. */
export function shortNames(paths: readonly string[]): Map<string, string> {
  const names = new Map<string, string>();
  const shorten = (group: readonly string[], depth: number): void => {
    for (const [name, namesakes] of groupBy(group, (path) => path.split(/[\\/]/).slice(-depth).join("/"))) {
      const canGrow = name.split("/").length === depth;
      if (namesakes.length > 1 && canGrow) shorten(namesakes, depth + 1);
      else for (const path of namesakes) names.set(path, name);
    }
  };
  shorten(paths, 1);
  return names;
}
