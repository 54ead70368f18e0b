// Whether two builds come from one source, so that one can be the other's baseline.
import type { FlashProfile, Variable } from "../../analysis/survival/profile.js";
import { groupBy } from "../../util/collections.js";
import { baseName } from "../../util/paths.js";
import type { Report } from "../report/types.js";
import type { Snapshot } from "../snapshot/snapshot.js";

/** `same`: the debug data agrees. `possible`: nothing speaks against it. */
export type Kinship = "same" | "possible" | "different";

function placed<T extends Variable>(variables: readonly T[]): T[] {
  // Bytes without a name go by their section's, and are no one variable.
  return variables.filter(({ placement, name }) => placement === "section" && !name.startsWith("."));
}

function linesOf({ landmarks, flash }: Snapshot): Map<string, { line: number }[]> {
  const variables = placed([...flash.variables, ...flash.removed]).flatMap(({ name, location }) =>
    location?.line === undefined ? [] : [{ name, file: baseName(location.file), line: location.line }],
  );
  return groupBy([...landmarks, ...variables], ({ name, file }) => `${file}\0${name}`);
}

/** For each thing that both builds place in the source, whether it is on the same line. */
function lineAgreements(build: Snapshot, baseline: Snapshot): boolean[] {
  const earlier = linesOf(baseline);
  return [...linesOf(build)].flatMap(([key, places]) => {
    const others = earlier.get(key);
    return others ? [places.some(({ line }) => others.some((other) => other.line === line))] : [];
  });
}

/** Optimisation may remove a flash variable, but never resizes one. */
function hasResized(build: FlashProfile, baseline: FlashProfile): boolean {
  if (!build.listsStatics || !baseline.listsStatics) return false;
  const earlier = groupBy(placed(baseline.variables), ({ name }) => name);
  return placed(build.variables).some(({ name, size }) =>
    earlier.get(name)?.every((other) => other.size !== size),
  );
}

/** The build's source has each of the baseline's flash variables, if only as a name in its debug data. */
function declaresAll(build: FlashProfile, baseline: FlashProfile): boolean {
  const declared = new Set(
    [...build.variables, ...build.removed].flatMap(({ name, symbols }) => [name, ...symbols]),
  );
  return placed(baseline.variables).every(({ name }) => declared.has(name));
}

export function kinshipOf(build: Snapshot, baseline: Snapshot): Kinship {
  const [a, b] = [build.report.target, baseline.report.target];
  const isOtherChip = a.architecture !== b.architecture || (a.mcu ?? b.mcu) !== (b.mcu ?? a.mcu);
  const agreements = lineAgreements(build, baseline);
  if (isOtherChip || agreements.includes(false) || hasResized(build.flash, baseline.flash))
    return "different";
  return agreements.length > 0 && declaresAll(build.flash, baseline.flash) ? "same" : "possible";
}

function ownFunctionSizes({ symbols }: Report): Map<string, number> {
  const own = symbols.filter(
    ({ kind, archive, estimated }) => kind === "function" && archive === undefined && !estimated,
  );
  return new Map(own.map(({ name, mangled = name, size }) => [mangled, size]));
}

/** A commit changes a few functions, while optimisation shrinks or inlines most of them. */
export function isMoreOptimised(build: Report, baseline: Report): boolean {
  const sizes = ownFunctionSizes(build);
  const earlier = [...ownFunctionSizes(baseline)];
  const smaller = earlier.filter(([name, size]) => (sizes.get(name) ?? 0) < size).length;
  return sizes.size > 0 && smaller > 1 && 2 * smaller > earlier.length;
}
