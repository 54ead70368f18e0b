// What each inlined function costs, over all the places that hold a copy.
import type { UnitDefinition, InlinedCall } from "../../../formats/debug/debug-info.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { isToolchainSource, ownDebug, placeKey } from "../../../model/places.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { functionCopies } from "./function-copies.js";
import { identicalFunctions } from "./identical-functions.js";
import { allOwnFunctions } from "./own-pieces.js";

export interface Expansion {
  call: InlinedCall;
  host: Piece;
  size: number;
}

export interface InlineCost {
  callee: UnitDefinition;
  /** The largest first. */
  expansions: Expansion[];
  total: number;
}

const FEWEST_PLACES = 3;
/** A call with its arguments takes about half of this, so a shorter copy gains little from being one. */
const SMALLEST_EXPANSION = 16;
const SMALLEST_TOTAL = { bytes: 96, share: 0.005 };

/** The calls that were inlined into the project's functions. */
export const ownExpansions: (firmware: Firmware) => Expansion[] = oncePer((firmware: Firmware) => {
  const debug = ownDebug(firmware);
  if (!debug) return [];
  return allOwnFunctions(firmware).flatMap((host) =>
    debug
      .inlinedCallsIn(host.address, host.symbol)
      .map((call) => ({ call, host, size: sumBy(call.ranges, ([start, end]) => end - start) })),
  );
});

/** Each file describes a header's function anew, and each instantiation of a template is a function of its own. */
const identityOf = oncePer(
  ({ name, linkageName, location, unit }: UnitDefinition) =>
    `${linkageName ?? name} ${location ? placeKey(location) : unit}`,
);

function costOf(
  { totals }: Firmware,
  callee: UnitDefinition,
  expansions: readonly Expansion[],
): InlineCost | undefined {
  const total = sumBy(expansions, ({ size }) => size);
  const large = expansions.filter(({ size }) => size >= SMALLEST_EXPANSION);
  const isCostly =
    large.length >= FEWEST_PLACES &&
    total >=
      Math.max(
        SMALLEST_TOTAL.bytes,
        SMALLEST_TOTAL.share * totals.flash,
        SMALLEST_EXPANSION * expansions.length,
      );
  return isCostly ? { callee, expansions: expansions.toSorted((a, b) => b.size - a.size), total } : undefined;
}

function ancestorsOf({ parent }: InlinedCall): InlinedCall[] {
  const ancestors: InlinedCall[] = [];
  for (let call = parent; call; call = call.parent) ancestors.push(call);
  return ancestors;
}

/** No byte counts twice: neither for an inlined function and one inlined into it, nor in a spare copy of its host. */
export function inlineCosts(firmware: Firmware): InlineCost[] {
  const expansions = ownExpansions(firmware);
  if (expansions.length === 0) return [];
  const spareHosts = new Set(
    [...functionCopies(firmware), ...identicalFunctions(firmware)].flatMap(({ spare }) => spare),
  );
  const byCallee = groupBy(
    expansions.filter(({ host, size }) => size > 0 && !spareHosts.has(host)),
    ({ call }) => identityOf(call.callee),
  );
  const candidates = [...byCallee.values()]
    .flatMap((group) => (group[0] && costOf(firmware, group[0].call.callee, group)) ?? [])
    .filter(({ callee }) => !isToolchainSource(callee.location?.file ?? callee.unit))
    .sort((a, b) => b.total - a.total);

  const counted = new Set<InlinedCall>();
  const holdsCounted = new Set<InlinedCall>();
  return candidates.flatMap(({ callee, expansions: all }) => {
    const own = new Set(all.map(({ call }) => call));
    const isFree = ({ call }: Expansion): boolean =>
      !holdsCounted.has(call) && !ancestorsOf(call).some((outer) => counted.has(outer) || own.has(outer));
    const cost = costOf(firmware, callee, all.filter(isFree));
    for (const { call } of cost?.expansions ?? []) {
      counted.add(call);
      for (const outer of ancestorsOf(call)) holdsCounted.add(outer);
    }
    return cost ?? [];
  });
}
