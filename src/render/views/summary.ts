// The head of a size report: the regions, the totals and the sections.
import type { BudgetUse, ReportSection, Summary } from "../../analysis/sizes/types.js";
import type { MemoryKind, Region, SpareSpace } from "../../model/firmware.js";
import { firmlyReserved, spareIn } from "../../model/regions.js";
import { sumBy } from "../../util/collections.js";
import { bytes, counted, grouped, hex, percent } from "../../util/numbers.js";
import type { Block, Cell, Table, Tone } from "../document.js";
import { printable } from "../escape.js";

const BAR_WIDTH = 20;
const NEARLY_FULL = 0.9;
const NAMES_SHOWN = 3;

/** Static data solid, reserved heap and stack shaded. */
function usageBar(region: Region): Cell {
  const { length, free } = region;
  const reserved = firmlyReserved(region);
  const cells = (count: number): number =>
    count > 0 ? Math.min(BAR_WIDTH, Math.max(1, Math.round((BAR_WIDTH * count) / length))) : 0;
  const taken = cells(length - free);
  const solid = cells(length - free - reserved);
  const tone: Tone = free < 0 ? "bad" : length - free - reserved > NEARLY_FULL * length ? "warning" : "good";
  return { text: "█".repeat(solid) + "▒".repeat(taken - solid) + "░".repeat(BAR_WIDTH - taken), tone };
}

export function regionTable(regions: readonly Region[]): Table {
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
      grouped(region.length - region.free),
      grouped(region.length) + (region.lengthFrom === "family" ? "?" : ""),
      percent(region.length - region.free, region.length),
      usageBar(region),
      { text: grouped(region.free), tone: region.free < 0 ? "bad" : undefined },
    ]),
  };
}

function totalsText(summary: Summary): string {
  const { totals, regions, sections } = summary;
  const spareOf = (holds: (section: ReportSection) => boolean): number =>
    sumBy(sections.filter(holds), ({ spare = 0 }) => spare);
  const freeFlash = spareOf(({ loadMemory }) => loadMemory === "flash");
  const freeRam = spareOf(({ memory }) => memory === "ram");
  const padding = sumBy(regions, (region) => (region.kind === "ram" ? spareIn(region, "padding") : 0));
  const reserved = Math.max(0, summary.reserved - (freeRam - padding));
  const parts = [
    `${bytes(totals.ram - reserved - freeRam)} static`,
    ...(reserved > 0 ? [`${bytes(reserved)} reserved for heap and stack`] : []),
    ...(freeRam > 0 ? [`${bytes(freeRam)} still free`] : []),
  ];
  const flash = bytes(totals.flash) + (freeFlash > 0 ? ` (${bytes(freeFlash)} of it still free)` : "");
  return `Flash ${flash}, RAM ${bytes(totals.ram)}${parts.length > 1 ? ` (${parts.join(", ")})` : ""}`;
}

function spareText({ kind, section, address }: SpareSpace): string {
  if (kind !== "gap") return `${section} takes whatever is left`;
  return section === undefined ? `the gap at ${hex(address)} is empty` : `the gap after ${section} is empty`;
}

/** Why the table's figure for a region is not ld's. */
function linkerNote(region: Region): string | undefined {
  const { name, used, length, free, spare = [] } = region;
  const uncounted = length - free + spareIn(region) - used;
  const causes = spare.toSorted((a, b) => b.size - a.size).map(spareText);
  const cause = causes.slice(0, 2).join(", and ") + (causes.length > 2 ? ", among others" : "");
  const reasons = [
    ...(cause ? [`${bytes(spareIn(region))} of that count as free here: ${cause}.`] : []),
    ...(uncounted < 0 ? [`That includes ${bytes(-uncounted)} below the chip's RAM.`] : []),
    ...(uncounted > 0 ? [`It leaves out ${bytes(uncounted)} that have a fixed address.`] : []),
  ];
  return used > 0 && free >= 0 && reasons.length > 0
    ? `${name}: ld counts ${bytes(used)}. ${reasons.join(" ")}`
    : undefined;
}

function gapsIn(region: Region): number {
  const { length, free, occupied } = region;
  return free < 0 ? 0 : length - free - (occupied - spareIn(region) + spareIn(region, "gap"));
}

/** Why the totals are not the table's figures. Each reason continues the words "These totals". */
function totalsReasons({ regions, totals, sections }: Summary): string[] {
  const kinds = new Map<string | undefined, MemoryKind>(regions.map(({ name, kind }) => [name, kind]));
  const hasSeveral = (memory: "flash" | "ram"): boolean => {
    const inUse = regions.filter(({ kind, occupied }) => kind === memory && occupied > 0);
    return inUse.length > 1 && inUse.every(({ occupied }) => occupied !== totals[memory]);
  };
  const gaps = regions
    .filter((each) => gapsIn(each) > 0)
    .map((each) => `${bytes(gapsIn(each))} in ${each.name}`);
  const placeholders = sections.filter(({ memory, region, stored, size, spare = 0 }) => {
    const kind = kinds.get(region);
    return !stored && size > spare && (kind === "flash" || (kind === "ram" && memory === "other"));
  });
  const inFlash = regions.length > 0 ? sections.filter(({ loadMemory }) => loadMemory === "flash") : [];
  const outside = inFlash.filter(({ region, loadRegion = region }) => kinds.get(loadRegion) !== "flash");
  const twice = inFlash.filter(
    ({ region, loadRegion }) => kinds.get(region) === "flash" && kinds.get(loadRegion) === "flash",
  );
  const sizeOf = (some: readonly ReportSection[]): string => bytes(sumBy(some, ({ size }) => size));
  const namesOf = (some: readonly ReportSection[]): string =>
    some
      .slice(0, NAMES_SHOWN)
      .map(({ name }) => name)
      .join(", ") + (some.length > NAMES_SHOWN ? ", …" : "");
  return [
    (hasSeveral("flash") || hasSeveral("ram")) && "add up several regions",
    gaps.length > 0 && `leave out the gaps between sections (${gaps.join(", ")})`,
    placeholders.length > 0 && `leave out sections that only hold a place (${namesOf(placeholders)})`,
    outside.length > 0 &&
      `count ${sizeOf(outside)} of the image that lie in no flash region (${namesOf(outside)})`,
    twice.length > 0 && `count ${sizeOf(twice)} only once, because two regions show the same flash`,
  ].filter((reason) => reason !== false);
}

/** Why the table's figures are not those of the totals, or of ld. */
export function differenceNotes(summary: Summary): string[] {
  const sentences = totalsReasons(summary).map(
    (reason, index) => `${index === 0 ? "These totals" : "They"} ${reason}.`,
  );
  return [
    ...(sentences.length > 0 ? [sentences.join(" ")] : []),
    ...summary.regions.flatMap((region) => linkerNote(region) ?? []),
  ];
}

export function regionsWorthShowing(regions: readonly Region[]): Region[] {
  const isInUse = ({ used, occupied }: Region): boolean => used > 0 || occupied > 0;
  // An unused RAM is worth a row, unless there are so many that they would fill the screen.
  const memories = regions.filter(
    (region) => isInUse(region) || (region.length > 0 && region.kind !== "other"),
  );
  return memories.length <= 8 ? memories : regions.filter(isInUse);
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
    { kind: "paragraph", text: [totalsText(summary), ...differenceNotes(summary)].join("\n") },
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
  const rest = new Set(
    sections.length > most + 1 ? sections.toSorted((a, b) => b.size - a.size).slice(most) : [],
  );
  const rows: Cell[][] = sections
    .filter((section) => !rest.has(section))
    .map((section) => [section.name, hex(section.address), grouped(section.size), placeOf(section)]);
  if (rest.size > 0)
    rows.push([`[${counted(rest.size, "other")}]`, "", grouped(sumBy(rest, ({ size }) => size)), ""]);
  const columns: Table["columns"] = [
    { header: "Section", kind: "name" },
    { header: "Address", kind: "number", optional: true },
    { header: "Size", kind: "number" },
    { header: "In", kind: "name" },
  ];
  return { kind: "table", columns, rows };
}

/** The budgets that hold, so that the reader sees what each one measured. The others are findings. */
export function budgetBlocks(uses: readonly BudgetUse[]): Block[] {
  const lines = uses
    .filter((use) => use.bytes <= use.allowed)
    .map(({ measured, kind, bytes: count, allowed }) =>
      kind === "limit"
        ? `${measured} takes ${bytes(count)} of ${bytes(allowed)}`
        : `${measured} ${count < 0 ? "shrank" : "grew"} by ${bytes(Math.abs(count))}, and may grow by ${bytes(allowed)}`,
    )
    .map((line) => `Within budget: ${printable(line)}.`);
  return lines.length > 0 ? [{ kind: "paragraph", text: lines.join("\n") }] : [];
}

/** What was assumed, and once each, the flag that would add a missing input. */
export function caveatBlocks({ assumptions, inputs }: Summary, hints: readonly string[] = []): Block[] {
  const mapHint =
    inputs.map === undefined
      ? ["A GNU ld map adds regions and objects: link with -Wl,-Map=firmware.map,--cref."]
      : [];
  const lines = [...assumptions, ...mapHint, ...hints];
  return lines.length > 0 ? [{ kind: "paragraph", text: lines.join("\n"), tone: "muted" }] : [];
}
