// Single writes in; the runs of bytes that were copied or zeroed in one way out.
import type { Section } from "../../model/firmware.js";
import { groupBy } from "../../util/collections.js";
import type { Fill } from "./trace/memory.js";

export interface Sweep extends Fill {
  /** An instruction that does it; of a copy, the load. */
  site: number;
}

/** Whether a copy brings the section its own bytes. */
export function isCopyOf({ start, from }: Fill, { address, loadAddress }: Section): boolean {
  return from !== undefined && from - start === loadAddress - address;
}

function kindOf({ start, from }: Fill): number | "zero" {
  return from === undefined ? "zero" : from - start;
}

/** Extends `sweep` by `other`, if that is of its kind and touches it. */
export function extend(sweep: Sweep, other: Sweep): boolean {
  if (kindOf(sweep) !== kindOf(other) || other.start > sweep.end || other.end < sweep.start) return false;
  if (other.start < sweep.start) [sweep.start, sweep.from] = [other.start, other.from];
  sweep.end = Math.max(sweep.end, other.end);
  return true;
}

export function merged(sweeps: readonly Sweep[]): Sweep[] {
  const result: Sweep[] = [];
  for (const alike of groupBy(sweeps, kindOf).values()) {
    let last: Sweep | undefined;
    for (const sweep of alike.toSorted((a, b) => a.start - b.start))
      if (!last || !extend(last, sweep)) result.push((last = { ...sweep }));
  }
  return result;
}
