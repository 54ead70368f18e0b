import type { Finding } from "../model/findings.js";
import { savingText } from "../model/savings.js";
import type { Check } from "../results/check/types.js";
import { groupedByRule, locationText } from "./diagnostics.js";
import { escapeMarkdown, renderMarkdown } from "./markdown.js";
import { checkFooter } from "./views/check.js";

function item({ message, location, sourceLine, evidence, fix, saves }: Finding): string {
  const saving = savingText(saves);
  const details = [
    ...(sourceLine === undefined ? [] : [`Source: ${sourceLine}`]),
    ...evidence,
    `Fix: ${fix}${saving && ` (saves up to ${saving})`}`,
  ];
  const place = location ? ` (${locationText(location)})` : "";
  return [
    `- ${escapeMarkdown(message + place)}`,
    ...details.map((line) => `  - ${escapeMarkdown(line)}`),
  ].join("\n");
}

function group(findings: readonly Finding[]): string {
  const { severity = "", rule = "" } = findings[0] ?? {};
  return `### ${severity}: ${rule}\n\n${findings.map(item).join("\n")}\n\nMore: \`fwlens explain ${rule}\`\n\n`;
}

export function renderCheckMarkdown(check: Check, showAll: boolean): string {
  const groups = groupedByRule(check.findings).map(group);
  return `## fwlens check\n\n${groups.join("")}${renderMarkdown(checkFooter(check, showAll))}`;
}
