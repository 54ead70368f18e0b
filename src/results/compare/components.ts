import type { ReportSymbol } from "../../analysis/sizes/types.js";
import { LINK_TIME_CODE } from "../../model/input-files.js";
import { appendTo, sumBy } from "../../util/collections.js";
import type { Report } from "../report/types.js";
import { changeOf, largestChangeFirst, statusOf } from "./change.js";
import { commonNames, fileOf } from "./files.js";
import { sectionsByName } from "./layout.js";
import { isLabel } from "./symbols.js";
import type { Change, ComponentChange } from "./types.js";

interface Share {
  build: number;
  size: number;
  flash: number;
  ram: number;
}

function pathOf(symbol: ReportSymbol): string | undefined {
  return symbol.archive ?? fileOf(symbol);
}

function labelOf(symbol: ReportSymbol): string {
  if (symbol.object === LINK_TIME_CODE) return LINK_TIME_CODE;
  return isLabel(symbol) && symbol.kind !== "unnamed" ? symbol.name : "[unknown file]";
}

function sharesByComponent(reports: readonly Report[]): Map<string, Share[]> {
  const names = commonNames(reports.map(({ symbols }) => symbols.map(pathOf)));
  const shares = new Map<string, Share[]>();
  reports.forEach((report, build) => {
    const sections = sectionsByName(report);
    for (const symbol of report.symbols) {
      const { size } = symbol;
      const section = sections.get(symbol.section);
      const flash = section?.loadMemory === "flash" ? size : 0;
      const ram = section?.memory === "ram" ? size : 0;
      appendTo(shares, names[build]?.get(pathOf(symbol) ?? "") ?? labelOf(symbol), {
        build,
        size,
        flash,
        ram,
      });
    }
  });
  return shares;
}

export function componentChanges(before: Report, after: Report): ComponentChange[] {
  const changes = [...sharesByComponent([before, after])].map(([name, shares]): ComponentChange => {
    const changeIn = (figure: "size" | "flash" | "ram"): Change => {
      const [old, current] = [0, 1].map((index) =>
        sumBy(shares, (share) => (share.build === index ? share[figure] : 0)),
      );
      return changeOf(old, current);
    };
    const size = changeIn("size");
    const status = size.delta === 0 ? "moved" : statusOf(size);
    return { name, status, ...size, flash: changeIn("flash"), ram: changeIn("ram") };
  });
  return changes
    .filter(({ delta, flash, ram }) => delta !== 0 || flash.delta !== 0 || ram.delta !== 0)
    .sort(largestChangeFirst);
}
