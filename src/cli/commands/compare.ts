import type { Command } from "commander";
import { compareSnapshots } from "../../results/compare/comparison.js";
import { addComparisonOptions, type ComparisonFlags, showComparison } from "../comparison-output.js";
import { inVersionOrder, labelledBuilds } from "../labels.js";
import { addExamples } from "../options.js";
import { addSeveralBuildsOptions, BUILD_OR_SNAPSHOT, failOnFindings, openBuilds } from "../several-builds.js";

async function run(args: string[], flags: ComparisonFlags): Promise<void> {
  const { builds, options } = await openBuilds("compare", labelledBuilds(args), flags);
  const kind = builds.length > 1 && builds.every(({ wasSaved }) => wasSaved) ? "history" : "variants";
  const isHistory = kind === "history" || flags.chartKind === "history";
  const ordered = isHistory ? inVersionOrder(builds) : builds;
  const comparison = compareSnapshots(ordered, { ...options, budgets: flags.budget, kind });
  if (ordered.some((build, index) => build !== builds[index]))
    comparison.notes.push("The builds were put in the order of the numbers in their names.");
  showComparison(comparison, flags);
  for (const { label, findings } of comparison.builds) failOnFindings(findings, flags, `${label} has`);
}

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("show builds side by side, and name the smallest that passes the checks")
    .argument("<[label=]build...>", BUILD_OR_SNAPSHOT)
    .action(run);
  addComparisonOptions(command);
  addSeveralBuildsOptions(command);
  addExamples(
    command,
    "fwlens compare Os=build/Os O2=build/O2 lto=build/Os-lto",
    "fwlens compare sizes/v1.json sizes/v2.json sizes/v3.json",
  );
}
