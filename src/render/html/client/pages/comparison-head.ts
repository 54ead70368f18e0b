// The top of a comparison: which build to ship, or where a series has got to.
import type { ComparedBuild, Comparison } from "../../../../results/compare/types.js";
import { bytes, counted } from "../../../../util/numbers.js";
import { changeText, conclusionOf, historySpan } from "../../../figures/captions.js";
import { type Memory, MEMORY_NAMES } from "../../../figures/size-tree.js";
import { measuredBuilds, sizeOf } from "../../../views/diff-words.js";
import type { KeyFigure, Page } from "../frame.js";

type Head = Pick<Page, "subtitle" | "figures">;

function rangeFigure(builds: readonly ComparedBuild[], memory: Memory): KeyFigure {
  const sorted = measuredBuilds(builds).toSorted((a, b) => sizeOf(a, memory) - sizeOf(b, memory));
  const sizes = sorted.map((build) => sizeOf(build, memory));
  const [least = 0, most = 0] = [sizes[0], sizes.at(-1)];
  return {
    label: `Least ${memory === "ram" ? "RAM" : "flash"}`,
    value: bytes(least),
    detail: least === most ? "in every build" : `in ${sorted[0]?.label ?? ""}; the most is ${bytes(most)}`,
  };
}

function choiceFigure({ builds, smallestPassing }: Comparison): KeyFigure {
  const passing = builds.filter(({ verdict }) => verdict === "passes").length;
  return {
    label: "Smallest that passes",
    value: smallestPassing ?? "none",
    detail: `${passing} of ${counted(builds.length, "build")} known to pass`,
    tone: smallestPassing === undefined ? "warning" : "good",
  };
}

export function variantsHead(comparison: Comparison): Head {
  const { builds } = comparison;
  return {
    subtitle: conclusionOf(comparison),
    figures: [choiceFigure(comparison), rangeFigure(builds, "flash"), rangeFigure(builds, "ram")],
  };
}

function latestFigure(builds: readonly ComparedBuild[], memory: Memory): KeyFigure {
  const sizes = builds.map((build) => sizeOf(build, memory));
  const last = sizes.at(-1) ?? 0;
  return {
    label: `${MEMORY_NAMES[memory]} in the last build`,
    value: bytes(last),
    detail: `${changeText(last - (sizes.at(-2) ?? last))} since the one before`,
  };
}

export function historyHead(builds: readonly ComparedBuild[]): Head {
  return {
    subtitle: historySpan(builds),
    figures: [latestFigure(builds, "flash"), latestFigure(builds, "ram")],
  };
}
