// Findings in the manner of a compiler: what is wrong, where, the evidence, the fix.
import type { SourceLocation } from "../formats/debug/debug-info.js";
import type { Finding } from "../model/findings.js";
import { savingText } from "../model/savings.js";
import { groupBy } from "../util/collections.js";
import type { Tone } from "./document.js";
import { printable } from "./escape.js";
import { paint, type Terminal } from "./terminal.js";
import { shortenEnd, wrap } from "./text-width.js";

/** Of a rule's findings of one severity, this many are shown whole; the rest get a line each. */
const SHOWN_WHOLE = { error: 5, warning: 2, info: 1 };
const SHOWN_BRIEFLY = { error: Infinity, warning: 10, info: 5 };
export const SEVERITY_TONES: Record<Finding["severity"], Tone> = {
  error: "bad",
  warning: "warning",
  info: "muted",
};

export function locationText({ file, line }: SourceLocation): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** In the order of each group's worst finding. */
export function groupedByRule(findings: readonly Finding[]): Finding[][] {
  return [...groupBy(findings, ({ rule, severity }) => `${severity} ${rule}`).values()];
}

function labelled(label: string, tone: Tone, text: string, indent: number, terminal: Terminal): string {
  const margin = " ".repeat(indent);
  // The label is wrapped with the text, since it may be much longer than the indent.
  const [first = "", ...rest] = wrap(`${label.slice(indent)}${printable(text)}`, terminal.width - indent);
  const head = label.slice(0, indent) + first;
  return [
    paint(head.slice(0, label.length), tone, terminal) + head.slice(label.length),
    ...rest.map((line) => margin + line),
  ].join("\n");
}

function quotedLine(line: number | undefined, text: string, terminal: Terminal): string {
  const margin = `${String(line).padStart(2)} | `;
  return paint(margin, "muted", terminal) + shortenEnd(printable(text), terminal.width - margin.length);
}

function whole(
  { rule, severity, message, location, sourceLine, evidence, fix, saves }: Finding,
  terminal: Terminal,
): string {
  const saving = savingText(saves);
  return [
    labelled(`${severity}[${rule}]: `, SEVERITY_TONES[severity], message, 4, terminal),
    ...(location ? [labelled("  --> ", "muted", locationText(location), 6, terminal)] : []),
    ...(sourceLine === undefined ? [] : [quotedLine(location?.line, sourceLine, terminal)]),
    ...evidence.map((line) => labelled("   | ", "muted", line, 5, terminal)),
    labelled("   = help: ", "good", fix + (saving && ` (saves up to ${saving})`), 5, terminal),
    paint(`   = more: fwlens explain ${rule}`, "muted", terminal),
  ].join("\n");
}

function group(findings: readonly Finding[], showAll: boolean, terminal: Terminal): string[] {
  const [first] = findings;
  if (!first) return [];
  const { rule, severity } = first;
  const count =
    showAll || findings.length === SHOWN_WHOLE[severity] + 1 ? findings.length : SHOWN_WHOLE[severity];
  const parts = findings.slice(0, count).map((finding) => whole(finding, terminal));
  const rest = findings.slice(count);
  if (rest.length === 0) return parts;
  const lines = rest
    .slice(0, SHOWN_BRIEFLY[severity])
    .map(({ message }) => labelled("   - ", "muted", message, 5, terminal));
  const heading = labelled(
    `${severity}[${rule}]: `,
    SEVERITY_TONES[severity],
    `${rest.length} more (--all shows them in full)`,
    4,
    terminal,
  );
  return [...parts, [heading, ...lines, ...(lines.length < rest.length ? ["   - …"] : [])].join("\n")];
}

export function renderDiagnostics(
  findings: readonly Finding[],
  showAll: boolean,
  terminal: Terminal,
): string {
  return groupedByRule(findings)
    .flatMap((members) => group(members, showAll, terminal))
    .map((text) => `${text}\n\n`)
    .join("");
}
