// The head of a size report: the regions, the totals and the sections.
import type { ReportSection, Summary } from "../../analysis/sizes/types.js";
import type { Region } from "../../model/firmware.js";
import { sumBy } from "../../util/collections.js";
import { bytes, counted, grouped, hex, percent } from "../../util/numbers.js";
import type { Block, Cell, Table, Tone } from "../document.js";

const BAR_WIDTH = 20;
const NEARLY_FULL = 0.9;

/** Static data solid, reserved heap and stack shaded. */
function usageBar({ length, free, reserved }: Region): Cell {
  const cells = (count: number): number =>
    count > 0 ? Math.min(BAR_WIDTH, Math.max(1, Math.round((BAR_WIDTH * count) / length))) : 0;
  const taken = cells(length - free);
  const solid = cells(length - free - reserved);
  const tone: Tone = free < 0 ? "bad" : length - free - reserved > NEARLY_FULL * length ? "warning" : "good";
  return { text: "█".repeat(solid) + "▒".repeat(taken - solid) + "░".repeat(BAR_WIDTH - taken), tone };
}

function regionTable(regions: readonly Region[]): Table {
  return {
    kind: "table",
    columns: [
      { header: "Region", kind: "name" },
      { header: "Used", kind: "number" },
      { header: "Size", kind: "number" },
      { header: "Full", kind: "number" },
      { header: "", kind: "plain", optional: true },
      { header: "Free", kind: "number", optional: true },
    ],
    rows: regions.map((region) => [
      region.name,
      grouped(region.used),
      grouped(region.length) + (region.lengthFrom === "family" ? "?" : ""),
      percent(region.length - region.free, region.length),
      usageBar(region),
      { text: grouped(region.free), tone: region.free < 0 ? "bad" : undefined },
    ]),
  };
}

function totalsText({ totals, reserved, regions }: Summary): string {
  const split =
    reserved > 0
      ? ` (${bytes(totals.ram - reserved)} static, ${bytes(reserved)} reserved for heap and stack)`
      : "";
  const notes = regions
    .filter(({ used, length, free }) => used > 0 && free !== length - used && free >= 0)
    .map(({ name, used, length, free }) =>
      length - free < used
        ? `${name}: ld's count includes ${bytes(used - length + free)} below the chip's RAM.`
        : `${name}: ld's count leaves out ${bytes(length - free - used)} placed by --section-start.`,
    );
  return [`Flash ${bytes(totals.flash)}, RAM ${bytes(totals.ram)}${split}`, ...notes].join("\n");
}

export function regionsWorthShowing(regions: readonly Region[]): Region[] {
  const inUse = regions.filter(({ used, occupied }) => used > 0 || occupied > 0);
  // An unused RAM is worth a row, unless there are so many that they would fill the screen.
  const memories = regions.filter(
    (region) => inUse.includes(region) || (region.length > 0 && region.kind !== "other"),
  );
  return memories.length <= 8 ? memories : inUse;
}

export function summaryBlocks(summary: Summary): Block[] {
  const { name, target, inputs, regions } = summary;
  const kinds = [inputs.map && "map", inputs.elf && "ELF", inputs.script && "script"].filter(Boolean);
  const about = [target.mcu, `from its ${kinds.join(", ").replace(/, (\w+)$/, " and $1")}`]
    .filter(Boolean)
    .join(", ");
  const shown = regionsWorthShowing(regions);
  return [
    { kind: "heading", text: `${name} (${about})` },
    ...(shown.length > 0 ? [regionTable(shown)] : []),
    { kind: "paragraph", text: totalsText(summary) },
  ];
}

function placeOf({
  region,
  loadRegion,
  memory,
  loadMemory,
  address,
  loadAddress,
  assumed,
}: ReportSection): string {
  const isCopied = address !== loadAddress;
  return (
    (region ?? memory) +
    (isCopied ? `, from ${loadRegion ?? loadMemory ?? ""}` : "") +
    (assumed ? " (assumed)" : "")
  );
}

/** In script order. Beyond `most`, the smallest share a row. */
export function sectionTable(sections: readonly ReportSection[], most: number): Table {
  const rest = sections.length > most + 1 ? sections.toSorted((a, b) => b.size - a.size).slice(most) : [];
  const rows: Cell[][] = sections
    .filter((section) => !rest.includes(section))
    .map((section) => [section.name, hex(section.address), grouped(section.size), placeOf(section)]);
  if (rest.length > 0)
    rows.push([`[${counted(rest.length, "other")}]`, "", grouped(sumBy(rest, ({ size }) => size)), ""]);
  const columns: Table["columns"] = [
    { header: "Section", kind: "name" },
    { header: "Address", kind: "number", optional: true },
    { header: "Size", kind: "number" },
    { header: "In", kind: "name" },
  ];
  return { kind: "table", columns, rows };
}

/** What was assumed, and once each, the flag that would add a missing input. */
export function caveatBlocks({ assumptions, inputs }: Summary, hints: readonly string[] = []): Block[] {
  const mapHint =
    inputs.map === undefined
      ? ["A map adds regions and objects: link with -Wl,-Map=firmware.map,--cref."]
      : [];
  const lines = [...assumptions, ...mapHint, ...hints];
  return lines.length > 0 ? [{ kind: "paragraph", text: lines.join("\n"), tone: "muted" }] : [];
}
