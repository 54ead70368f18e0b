// The string literals that came and went. Copies of one text are one row.
import type { Snapshot } from "../snapshot/snapshot.js";
import { changeOf, statusOf } from "./change.js";
import type { StringChange } from "./types.js";

function sizesByText(strings: NonNullable<Snapshot["strings"]>): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const { text, size } of strings) sizes.set(text, (sizes.get(text) ?? 0) + size);
  return sizes;
}

/** Undefined unless both builds have their strings. */
export function stringChanges(old: Snapshot, current: Snapshot): StringChange[] | undefined {
  if (!old.strings || !current.strings) return undefined;
  const [before, after] = [sizesByText(old.strings), sizesByText(current.strings)];
  return [...new Set([...after.keys(), ...before.keys()])]
    .map((text) => ({ text, ...changeOf(before.get(text), after.get(text)) }))
    .filter(({ delta }) => delta !== 0)
    .map((change) => ({ ...change, status: statusOf(change) }))
    .sort((a, b) => Math.abs(b.delta) - Math.abs(a.delta));
}
