// The report after every link: the regions, and what changed. Together they take at most ten lines.
import type { Summary } from "../../analysis/sizes/types.js";
import type { Region } from "../../model/firmware.js";
import type { LinkChange } from "../../results/track/track.js";
import { bytes, counted, signed } from "../../util/numbers.js";
import type { Block, Cell } from "../document.js";
import { regionTable } from "./summary.js";

const REGION_ROWS = 5;
const CAUSES_SHOWN = 3;
const STATUS_WORDS = { added: "new", removed: "gone", resized: "" };

export function briefRegions({ regions, totals }: Summary): Block {
  const inUse = regions.filter(({ used, occupied }) => used > 0 || occupied > 0);
  if (inUse.length === 0)
    return { kind: "paragraph", text: `Flash ${bytes(totals.flash)}, RAM ${bytes(totals.ram)}` };
  if (inUse.length <= REGION_ROWS) return regionTable(inUse);
  // A full block of option bytes is no news, so the regions that hold the most are shown, and any that overflows.
  const importance = ({ length, free }: Region): number => (free < 0 ? Number.MAX_VALUE : length - free);
  const shown = inUse.toSorted((a, b) => importance(b) - importance(a)).slice(0, REGION_ROWS - 1);
  const table = regionTable(inUse.filter((region) => shown.includes(region)));
  const others: Cell = { text: `[${counted(inUse.length - shown.length, "other")}]`, tone: "muted" };
  return { ...table, rows: [...table.rows, [others]] };
}

/** @param change undefined at the first link */
export function changeBlock(change: LinkChange | undefined): Block {
  if (!change) return { kind: "paragraph", text: "First link: sizes saved.", tone: "muted" };
  if (change.causes.length === 0)
    return { kind: "paragraph", text: "No change in size since the last link.", tone: "muted" };
  const delta = (value: number): string => (value === 0 ? "" : `${signed(value)} B`);
  return {
    kind: "table",
    columns: [
      { header: "Since the last link:", kind: "name" },
      { header: `flash ${signed(change.flash)} B`, kind: "number" },
      { header: `RAM ${signed(change.ram)} B`, kind: "number" },
      { header: "", kind: "plain", optional: true },
    ],
    rows: change.causes
      .slice(0, CAUSES_SHOWN)
      .map(({ name, flash, ram, status }) => [
        { text: name, depth: 1 },
        delta(flash),
        delta(ram),
        { text: STATUS_WORDS[status], tone: "muted" },
      ]),
  };
}
