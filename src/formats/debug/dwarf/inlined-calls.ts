import type { InlinedCall, UnitDefinition } from "../debug-info.js";
import type { AddressRange } from "../spans.js";
import { codeRanges } from "./addresses.js";
import { Attribute, Tag } from "./constants.js";
import type { Definitions } from "./definitions.js";
import { Entry } from "./entry.js";
import type { Instance } from "./instances.js";

/** Adds the calls that were inlined into one live function to `calls`, each after its parent. */
export function collectInlinedCalls(
  instance: Instance,
  definitions: Definitions,
  calls: InlinedCall[],
): void {
  const host = definitions.ofInstance(instance);
  const { entry } = instance;
  if (!host) return;
  const open: { call: InlinedCall; depth: number }[] = [];
  let nestedFunctionDepth = Infinity;
  entry.walk((abbreviation, position, depth) => {
    if (depth > nestedFunctionDepth) return false;
    nestedFunctionDepth = abbreviation.tag === Tag.subprogram ? depth : Infinity;
    while ((open.at(-1)?.depth ?? 0) >= depth) open.pop();
    if (abbreviation.tag !== Tag.inlinedSubroutine) return true;
    const inlined = new Entry(entry.unit, abbreviation, position);
    const origin = inlined.reference(Attribute.abstractOrigin);
    const callee = origin && definitions.ofEntity(origin);
    if (!callee) return true;
    const call = callOf(inlined, callee, host, instance, open.at(-1)?.call);
    calls.push(call);
    open.push({ call, depth });
    return true;
  });
}

function callOf(
  entry: Entry,
  callee: UnitDefinition,
  host: UnitDefinition,
  instance: Instance,
  parent?: InlinedCall,
): InlinedCall {
  const callSite = entry.unit
    .lineTable()
    ?.location(entry.number(Attribute.callFile), entry.number(Attribute.callLine));
  const isInHost = ([start, end]: AddressRange): boolean =>
    end > start && instance.ranges.some(([hostStart, hostEnd]) => start >= hostStart && start < hostEnd);
  return { callee, host, parent, callSite, ranges: codeRanges(entry).filter(isInHost) };
}
