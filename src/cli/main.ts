import { addCheckCommand } from "./commands/check.js";
import { addCompareCommand } from "./commands/compare.js";
import { addDiffCommand } from "./commands/diff.js";
import { addExplainCommand } from "./commands/explain.js";
import { addInitCommand } from "./commands/init.js";
import { addReportCommand } from "./commands/report.js";
import { addScriptCommand } from "./commands/script.js";
import { addStackCommand } from "./commands/stack.js";
import { addSweepCommand } from "./commands/sweep.js";
import { addWhyCommand } from "./commands/why.js";
import { type AddCommand, runProgram } from "./program.js";
import { writeReportFiles } from "./report-files.js";

const COMMANDS: AddCommand[] = [
  (program) => addReportCommand(program, writeReportFiles),
  addCheckCommand,
  addExplainCommand,
  addWhyCommand,
  addStackCommand,
  addDiffCommand,
  addCompareCommand,
  addSweepCommand,
  addScriptCommand,
  addInitCommand,
];

export function main(args: string[]): Promise<void> {
  return runProgram(COMMANDS, args);
}
