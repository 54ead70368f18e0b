// A check goes in. Out come the table of flash variables and the summary that follow its findings.
import type { Survival, SurvivalStatus } from "../../analysis/survival/survival.js";
import { type Finding, SEVERITIES } from "../../model/findings.js";
import { savingText } from "../../model/savings.js";
import type { Check } from "../../results/check/types.js";
import { counted, grouped, hex } from "../../util/numbers.js";
import type { CsvTable } from "../csv.js";
import type { Block, Cell, Table, Tone } from "../document.js";
import { budgetBlocks } from "./summary.js";

/** The worst first. */
export const STATUS_TONES: Record<SurvivalStatus, Tone> = {
  eliminated: "bad",
  folded: "bad",
  "partly-folded": "bad",
  unknown: "warning",
  unread: "muted",
  read: "good",
};
const SURVIVAL_ROWS = 20;
const READERS_SHOWN = 3;

function guaranteeCell(guaranteed: boolean): Cell {
  return guaranteed ? { text: "yes", tone: "good" } : { text: "no", tone: "muted" };
}

function survivalRow({
  symbol,
  section = "",
  address,
  size,
  status,
  guaranteed,
  readers,
  evidence,
}: Survival): Cell[] {
  const more = readers.length > READERS_SHOWN ? `, and ${readers.length - READERS_SHOWN} more` : "";
  const detail =
    readers.length > 0
      ? readers.slice(0, READERS_SHOWN).join(", ") + more
      : { text: evidence[0] ?? "", tone: "muted" as const };
  return [
    symbol,
    section,
    address === undefined ? "" : hex(address),
    size === undefined ? "" : grouped(size),
    { text: status, tone: STATUS_TONES[status] },
    address === undefined ? "" : guaranteeCell(guaranteed),
    detail,
  ];
}

function survivalBlocks(survival: readonly Survival[], showAll: boolean): Block[] {
  if (survival.length === 0) return [];
  const order = Object.keys(STATUS_TONES);
  const isLong = !showAll && survival.length > SURVIVAL_ROWS;
  const shown = isLong
    ? survival.toSorted((a, b) => order.indexOf(a.status) - order.indexOf(b.status)).slice(0, SURVIVAL_ROWS)
    : survival;
  const table: Table = {
    kind: "table",
    columns: [
      { header: "Flash variable", kind: "name" },
      { header: "Section", kind: "name" },
      { header: "Address", kind: "number", optional: true },
      { header: "Size", kind: "number", optional: true },
      { header: "Status", kind: "plain" },
      { header: "Guaranteed", kind: "plain" },
      { header: "Read by, or evidence", kind: "prose" },
    ],
    rows: shown.map(survivalRow),
  };
  if (!isLong) return [table];
  const hidden = survival.filter((entry) => !shown.includes(entry));
  const counts = order.flatMap((status) => {
    const count = hidden.filter((entry) => entry.status === status).length;
    return count > 0 ? [`${grouped(count)} ${status}`] : [];
  });
  return [
    table,
    { kind: "paragraph", text: `Not listed: ${counts.join(", ")} (--all lists them).`, tone: "muted" },
  ];
}

export function countsText(findings: readonly Finding[]): string {
  const counts = SEVERITIES.map(
    (severity) => findings.filter((finding) => finding.severity === severity).length,
  );
  const [errors = 0, warnings = 0, infos = 0] = counts;
  return `${counted(errors, "error")}, ${counted(warnings, "warning")}, ${grouped(infos)} info`;
}

/** What follows the findings: the survival table, what was missing, and the sum. */
export function checkFooter(
  { findings, survival, budgets = [], suppressed, savings, missingEvidence }: Check,
  showAll: boolean,
): Block[] {
  const undecided = survival.filter(({ status }) => status === "unknown").length;
  const asides = [
    suppressed.length > 0 && `${suppressed.length} suppressed`,
    undecided > 0 && `${counted(undecided, "flash variable")} undecided`,
  ];
  const saving = savingText(savings);
  const sum = `${[countsText(findings), ...asides].filter(Boolean).join(", ")}.${saving && ` The fixes could save up to ${saving}.`}`;
  const missing = missingEvidence.map((remedy) => `Checked without ${remedy}.`).join("\n");
  return [
    ...survivalBlocks(survival, showAll),
    ...budgetBlocks(budgets),
    ...(missing ? [{ kind: "paragraph", text: missing, tone: "muted" } as const] : []),
    { kind: "paragraph", text: sum, tone: "strong" },
  ];
}

export function checkCsv({ findings }: Check): CsvTable {
  return {
    header: ["severity", "rule", "subject", "message", "bytes", "file", "line", "evidence", "fix"],
    rows: findings.map(({ severity, rule, subject, message, bytes, location, evidence, fix }) => [
      severity,
      rule,
      subject,
      message,
      bytes,
      location?.file,
      location?.line,
      evidence.join("; "),
      fix,
    ]),
  };
}
