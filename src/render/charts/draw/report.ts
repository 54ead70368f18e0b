import type { Summary } from "../../../analysis/sizes/types.js";
import type { Region } from "../../../model/firmware.js";
import { sumBy } from "../../../util/collections.js";
import { bytes } from "../../../util/numbers.js";
import { reportTitle } from "../../figures/captions.js";
import { type ChargedSymbol, type Memory, MEMORY_NAMES } from "../../figures/size-node.js";
import { sizeTree } from "../../figures/size-tree.js";
import { regionsPanel } from "./regions.js";
import { drawSheet, type Panel } from "./sheet.js";
import { treemapPlot } from "./treemap.js";

/** A panel is left out where its data is absent. */
export interface ReportChart {
  summary: Summary;
  regions?: Region[];
  symbols?: ChargedSymbol[];
  filter?: string;
}

const TREEMAP_HEIGHTS: Record<Memory, number> = { flash: 340, ram: 170 };

function treemapPanel(symbols: readonly ChargedSymbol[], memory: Memory, filter: string | undefined): Panel {
  // A heap that takes all the RAM that is left would crowd out the variables.
  const content = symbols.filter(({ kind }) => kind !== "reserved");
  const tree = sizeTree(content, memory, "file");
  const reserved = sumBy(symbols, (symbol) => symbol[memory]) - tree.size;
  const scope = filter === undefined ? "" : ` that match ${filter}`;
  return {
    heading: `${MEMORY_NAMES[memory]} by file and symbol: ${bytes(tree.size)}${scope}`,
    plot: tree.size > 0 ? treemapPlot(tree, TREEMAP_HEIGHTS[memory]) : undefined,
    note: reserved > 0 ? `Another ${bytes(reserved)} are reserved for heap and stack.` : undefined,
  };
}

export function drawReport({ summary, regions, symbols, filter }: ReportChart): Uint8Array {
  const { target, totals, warnings } = summary;
  const facts = [target.mcu, `Flash ${bytes(totals.flash)}`, `RAM ${bytes(totals.ram)}`];
  return drawSheet({ title: reportTitle(summary), subtitle: facts.filter(Boolean).join("  ·  "), warnings }, [
    ...(regions ? [regionsPanel(regions)] : []),
    ...(symbols ? [treemapPanel(symbols, "flash", filter), treemapPanel(symbols, "ram", filter)] : []),
  ]);
}
