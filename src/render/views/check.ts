// A check goes in. Out come the table of flash variables and the summary that follow its findings.
import type { Survival, SurvivalStatus } from "../../analysis/survival/survival.js";
import { shortName } from "../../formats/demangle/short-name.js";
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
/** Of more variables than this, only those that matter are listed. */
const FEW_ROWS = 8;
const MOST_ROWS = 20;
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
      ? readers.slice(0, READERS_SHOWN).map(shortName).join(", ") + more
      : { text: evidence[0] ?? "", tone: "muted" as const };
  return [
    shortName(symbol),
    section,
    address === undefined ? "" : hex(address),
    size === undefined ? "" : grouped(size),
    { text: status, tone: STATUS_TONES[status] },
    address === undefined ? "" : guaranteeCell(guaranteed),
    detail,
  ];
}

const STATUS_ORDER = Object.keys(STATUS_TONES);

function rowsToShow(survival: readonly Survival[]): readonly Survival[] {
  if (survival.length <= FEW_ROWS) return survival;
  const notable = survival.filter(({ watched, status }) => watched || STATUS_TONES[status] === "bad");
  if (notable.length <= MOST_ROWS) return notable;
  const rank = ({ status, guaranteed }: Survival): number =>
    2 * STATUS_ORDER.indexOf(status) + Number(guaranteed);
  return notable.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST_ROWS);
}

function survivalBlocks(survival: readonly Survival[], showAll: boolean): Block[] {
  if (survival.length === 0) return [];
  const shown = showAll ? survival : rowsToShow(survival);
  const table: Table = {
    kind: "table",
    columns: [
      { header: "Flash variable", kind: "name" },
      { header: "Section", kind: "name" },
      { header: "Address", kind: "number", optional: true },
      { header: "Size", kind: "number", optional: true },
      { header: "Status", kind: "plain" },
      { header: "Guaranteed", kind: "plain", optional: true },
      { header: "Read by, or evidence", kind: "prose" },
    ],
    rows: shown.map(survivalRow),
  };
  if (shown.length === survival.length) return [table];
  const listed = new Set(shown);
  const counts = STATUS_ORDER.flatMap((status) => {
    const count = survival.filter((entry) => entry.status === status && !listed.has(entry)).length;
    return count > 0 ? [`${grouped(count)} ${status}`] : [];
  });
  const text = `${shown.length > 0 ? "Not listed" : "Flash variables"}: ${counts.join(", ")} (--all lists them).`;
  return [...(shown.length > 0 ? [table] : []), { kind: "paragraph", text, tone: "muted" }];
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
