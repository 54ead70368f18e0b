import { stackSummaryOf } from "../../analysis/stack/stack.js";
import { firmwareOf, type LoadOptions, readBuildFile } from "../../load/load-firmware.js";
import type { Config } from "../../model/config.js";
import { limitsStackGrowth } from "../../rules/placement/budget.js";
import type { Baseline } from "../../rules/rule.js";
import { createBaseline } from "../check/baseline.js";
import { snapshotIn } from "./snapshot-file.js";
import { type Needs, type Snapshot, snapshotOf, type SnapshotOptions } from "./snapshot.js";

export interface OpenedSnapshot {
  snapshot: Snapshot;
  /** The snapshot's file, or the build's main one. */
  path: string;
  wasSaved: boolean;
}

export function openSnapshot(
  build: string,
  options: LoadOptions & SnapshotOptions,
  needs?: Needs,
): OpenedSnapshot {
  const file = readBuildFile(build);
  const saved = snapshotIn(file);
  return {
    snapshot: saved ?? snapshotOf(firmwareOf(file, options), options, needs),
    path: file.path,
    wasSaved: !!saved,
  };
}

/**
 * Reads a saved snapshot, or makes one of a build. Throws an InputError for unusable input.
 * @param options for a build; a saved snapshot stays as it was made
 */
export function loadSnapshot(build: string, options: LoadOptions & SnapshotOptions = {}): Snapshot {
  return openSnapshot(build, options).snapshot;
}

/** Like `loadSnapshot`, without running the rules on a build. */
export function loadBaseline(build: string, options: LoadOptions, config: Config): Baseline {
  const file = readBuildFile(build);
  const saved = snapshotIn(file);
  if (saved) return saved;
  const firmware = firmwareOf(file, options);
  const stack = limitsStackGrowth(config) ? stackSummaryOf(firmware, config.stack) : undefined;
  return { ...createBaseline(firmware, config.watch ?? []), stack };
}
