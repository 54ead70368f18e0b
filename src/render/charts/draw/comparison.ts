// The chart of builds side by side: a panel each for flash, RAM and the stack, each with its own axis.
import type { ComparedBuild, Comparison } from "../../../results/compare/types.js";
import { bytes } from "../../../util/numbers.js";
import { comparisonTitle, conclusionOf } from "../../figures/captions.js";
import { type Memory, MEMORY_NAMES } from "../../figures/size-tree.js";
import { differenceOf, differenceText, measuredBuilds, sizeOf } from "../../views/diff-words.js";
import type { RowLabel } from "./axes.js";
import { type Bar, type BarList, barPanels } from "./bars.js";
import { drawSheet } from "./sheet.js";
import { BLUE, INK, MUTED, ORANGE, SKY, VERMILION } from "./style.js";

const COLOURS: Record<Memory, string> = { flash: BLUE, ram: ORANGE };

function verdictOf({ label, verdict, fits, built }: ComparedBuild, best: string | undefined): RowLabel {
  if (label === best) return { text: "smallest that passes", colour: BLUE };
  if (verdict !== "fails") return { text: verdict, colour: verdict === "passes" ? INK : MUTED };
  const text = built === false ? "not built" : fits === false ? "does not fit" : "fails the checks";
  return { text, colour: VERMILION };
}

function memoryBars({ builds, smallestPassing }: Comparison, memory: Memory): BarList {
  const [first, second] = measuredBuilds(builds);
  const bars = builds.map((build): Bar => {
    const size = sizeOf(build, memory);
    const change = differenceOf(build, builds, memory);
    const figures = [
      { text: build.built === false ? "" : bytes(size) },
      { text: !change ? "" : change.delta === 0 ? "the same" : differenceText(change, " B") },
      ...(memory === "flash" ? [verdictOf(build, smallestPassing)] : []),
    ];
    return { name: build.label, size, colour: COLOURS[memory], figures };
  });
  return {
    heading: MEMORY_NAMES[memory] + (first && second ? `, and the difference from ${first.label}` : ""),
    bars,
  };
}

function stackBars(builds: readonly ComparedBuild[]): BarList[] {
  const bars = builds.map(({ label, stack }) => ({
    name: label,
    size: stack?.bytes ?? 0,
    figures: [{ text: stack ? bytes(stack.bytes) : "" }, { text: stack?.bounded === false ? "or more" : "" }],
    colour: SKY,
  }));
  return builds.some(({ stack }) => stack) ? [{ heading: "Stack, in the worst case", bars }] : [];
}

export function drawComparison(comparison: Comparison): Uint8Array {
  const { builds, warnings } = comparison;
  const lists = [memoryBars(comparison, "flash"), memoryBars(comparison, "ram"), ...stackBars(builds)];
  const title = comparisonTitle({ kind: "variants", builds });
  return drawSheet({ title, subtitle: conclusionOf(comparison), warnings }, barPanels(lists, "sizes"));
}
