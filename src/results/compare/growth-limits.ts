// Two snapshots and the limits of `--max-growth` go in. Out comes how much each limited part grew.
import { findRegionMeasure, measureRegion } from "../../analysis/sizes/measure.js";
import type { Summary } from "../../analysis/sizes/types.js";
import { AMOUNT_EXAMPLES, bytesOf, parseAmount } from "../../util/amount.js";
import { InputError } from "../../util/errors.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import { changeOf } from "./change.js";
import type { GrowthLimit } from "./types.js";

type Growth = Omit<GrowthLimit, "limit" | "exceeded">;

function regionGrowth(before: Summary, after: Summary, region: string): Growth {
  const old = findRegionMeasure(before, region);
  const current = old ? findRegionMeasure(after, region) : measureRegion(after, region);
  const { name = region, label: measured } = current ?? old ?? {};
  return { region: name, measured, ...changeOf(old?.used, current?.used) };
}

function stackGrowth({ stack: old }: Snapshot, { stack: current }: Snapshot): Growth {
  if (!old || !current) {
    throw new InputError(
      `the growth of the stack cannot be measured: the ${old ? "new" : "old"} build has no figure for it`,
      'give a Cortex-M or AVR build with its ELF; for a snapshot, save it again with "stack": {} in the config',
    );
  }
  const unbounded = current.bounded ? undefined : true;
  return { region: "stack", measured: "stack", ...changeOf(old.bytes, current.bytes), unbounded };
}

export function growthLimits(
  old: Snapshot,
  current: Snapshot,
  limits: Readonly<Record<string, string | number>> = {},
): GrowthLimit[] {
  // A build that lists no regions would count as 0 in each, or as its total, which leaves out the gaps.
  const haveRegions = [old, current].every(({ report }) => report.regions.length > 0);
  const summaryOf = ({ report }: Snapshot): Summary => (haveRegions ? report : { ...report, regions: [] });
  return Object.entries(limits).map(([region, text]) => {
    const amount = parseAmount(text);
    if (!amount) throw new InputError(`the growth limit ${text} for ${region} must be ${AMOUNT_EXAMPLES}`);
    const growth =
      region === "stack" && !current.report.regions.some(({ name }) => name === region)
        ? stackGrowth(old, current)
        : regionGrowth(summaryOf(old), summaryOf(current), region);
    const limit = bytesOf(amount, growth.before);
    return { ...growth, limit, exceeded: growth.unbounded ?? growth.delta > limit };
  });
}
