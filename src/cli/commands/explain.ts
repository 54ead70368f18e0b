import type { Command } from "commander";
import type { Table } from "../../render/document.js";
import { rulePage } from "../../render/rule-pages.js";
import { renderTerminal } from "../../render/terminal.js";
import { RULES } from "../../rules/registry.js";
import { InputError } from "../../util/errors.js";
import { nearMisses } from "../../util/near-misses.js";
import { addExamples } from "../options.js";
import { printResult, terminalFor } from "../streams.js";

function ruleTable(): Table {
  return {
    kind: "table",
    columns: [
      { header: "Rule", kind: "plain" },
      { header: "Finds", kind: "prose" },
    ],
    rows: RULES.map(({ name, summary }) => [name, summary]),
  };
}

function pageFor(given: string): string {
  const names = RULES.map(({ name }) => name);
  // People paste the whole label, such as `error[lto-folded]:`.
  const wanted = (/\[(.*)\]/.exec(given)?.[1] ?? given).toLowerCase().replaceAll("_", "-");
  const rule = names.find((name) => name === wanted);
  if (rule) return rulePage(rule);
  const meant = nearMisses(wanted, names)[0] ?? names.find((name) => name.includes(wanted));
  throw new InputError(
    `there is no rule ${given}`,
    meant ? `did you mean ${meant}?` : "`fwlens explain` lists the rules",
  );
}

export function addExplainCommand(program: Command): void {
  const command = program
    .command("explain")
    .description("print a rule's page: what it finds, why that matters, and how to fix it")
    .argument("[rule]", "the name in a finding's brackets; without it, all rules are listed")
    .action((rule: string | undefined) =>
      printResult(rule === undefined ? renderTerminal([ruleTable()], terminalFor("stdout")) : pageFor(rule)),
    );
  addExamples(command, "fwlens explain lto-folded");
}
