// The change in each archive, and in each object outside archives.
import type { ReportSymbol } from "../../analysis/sizes/types.js";
import { LINK_TIME_CODE } from "../../model/input-files.js";
import type { Report } from "../report/types.js";
import { changeOf, largestChangeFirst, statusOf } from "./change.js";
import type { FateFinder } from "./fates.js";
import { commonNames, fileOf } from "./files.js";
import { sectionsByName } from "./layout.js";
import type { Row } from "./pairing.js";
import { type Entity, isLabel } from "./symbols.js";
import type { Change, ComponentChange } from "./types.js";

type Sizes = Record<"size" | "flash" | "ram", [before: number, after: number]>;

interface Owner {
  symbol: ReportSymbol;
  build: 0 | 1;
}

function pathOf(symbol: ReportSymbol): string | undefined {
  return symbol.archive ?? fileOf(symbol);
}

function labelOf(symbol: ReportSymbol): string {
  if (symbol.object === LINK_TIME_CODE) return LINK_TIME_CODE;
  return isLabel(symbol) && symbol.kind !== "unnamed" ? symbol.name : "[unknown file]";
}

/** LTO hides the object of some symbols, such as a table from a header. The other build may still show it. */
function borrowedOwners(rows: readonly Row<Entity>[]): Map<ReportSymbol, Owner> {
  const owners = new Map<ReportSymbol, Owner>();
  const isHidden = ({ first }: Entity): boolean => first.object === LINK_TIME_CODE;
  for (const [old, current] of rows) {
    if (!old || !current || isLabel(old) || isHidden(old) === isHidden(current)) continue;
    const owner: Owner = isHidden(old)
      ? { symbol: current.first, build: 1 }
      : { symbol: old.first, build: 0 };
    for (const part of (isHidden(old) ? old : current).parts) owners.set(part, owner);
  }
  return owners;
}

/** @param rows the symbols of the two builds, matched */
export function componentChanges(
  before: Report,
  after: Report,
  rows: readonly Row<Entity>[],
  fateOf: FateFinder,
): ComponentChange[] {
  const names = commonNames([before, after].map(({ symbols }) => symbols.map(pathOf)));
  const borrowed = borrowedOwners(rows);
  const nameOf = ({ symbol, build }: Owner): string =>
    names[build]?.get(pathOf(symbol) ?? "") ?? labelOf(symbol);
  const inlined = new Set(
    rows.flatMap(([old, current]) =>
      old && !current && (fateOf(old).inlinedInto ?? fateOf(old).mayBeInlined)
        ? [nameOf({ symbol: old.first, build: 0 })]
        : [],
    ),
  );
  const components = new Map<string, Sizes>();
  for (const [report, build] of [
    [before, 0],
    [after, 1],
  ] as const) {
    const sections = sectionsByName(report);
    for (const symbol of report.symbols) {
      const name = nameOf(borrowed.get(symbol) ?? { symbol, build });
      const sizes = components.get(name) ?? { size: [0, 0], flash: [0, 0], ram: [0, 0] };
      components.set(name, sizes);
      const section = sections.get(symbol.section);
      sizes.size[build] += symbol.size;
      if (section?.loadMemory === "flash") sizes.flash[build] += symbol.size;
      if (section?.memory === "ram") sizes.ram[build] += symbol.size;
    }
  }
  return [...components]
    .map(([name, sizes]): ComponentChange => {
      const changeIn = (figure: keyof Sizes): Change => changeOf(...sizes[figure]);
      const size = changeIn("size");
      const status = size.delta === 0 ? "moved" : statusOf(size);
      const mayBeInlined = (status === "removed" && inlined.has(name)) || undefined;
      return { name, status, mayBeInlined, ...size, flash: changeIn("flash"), ram: changeIn("ram") };
    })
    .filter(({ delta, flash, ram }) => delta !== 0 || flash.delta !== 0 || ram.delta !== 0)
    .sort(largestChangeFirst);
}
