// The script's ASSERTs that fail. ld prints 0 beside some that hold, so the map's own values must confirm a failure.
import type { MapSyntax, MemoryRegion } from "../../../../grammars/map/syntax.js";
import { parse } from "../../../../grammars/script/parse.js";
import { evaluate, type Scope, type Value } from "../../../formats/script/evaluate.js";
import type { Firmware } from "../../../model/firmware.js";
import { placedSymbols } from "../../../model/link/live-inputs.js";
import { assignmentsOf, scriptSymbolsOf } from "../../../model/map-queries.js";
import { unlessBadInput } from "../../../util/errors.js";
import { lines } from "../../../util/lists.js";
import type { Problem } from "../../rule.js";

function valueOf(number: number | undefined, name: string): Value {
  return number === undefined ? { needs: name } : { value: BigInt(number) };
}

/** @param aliased stands for a region that the map does not list, as it leaves out those of REGION_ALIAS */
function scopeOf(firmware: Firmware, map: MapSyntax, aliased?: MemoryRegion): Scope {
  const addressOf = (name: string): number | undefined =>
    scriptSymbolsOf(map).get(name) ??
    placedSymbols(firmware)
      .get(name)
      ?.symbols.find((symbol) => symbol.name === name)?.address;
  return {
    insideSection: false,
    symbol: (name) => valueOf(addressOf(name), name),
    query: ({ callee, name }) => {
      const region = map.regions.find((each) => each.name === name) ?? aliased;
      const section = map.outputSections.find((each) => each.name === name);
      const answers: Record<string, number | undefined> = {
        ORIGIN: region?.origin,
        LENGTH: region?.length,
        ADDR: section?.address,
        LOADADDR: section?.loadAddress ?? section?.address,
        SIZEOF: section?.size,
        DEFINED: Number(addressOf(name) !== undefined),
      };
      return valueOf(answers[callee], name);
    },
    onFailure: () => undefined,
  };
}

/** `ASSERT ((a <= b), no room (2K))` has the condition `(a <= b)`. Its reason is printed without quotes. */
function partsOf(text: string): { condition: string; reason: string } {
  const inside = text.slice("ASSERT (".length, -1);
  let depth = 0;
  for (let at = 0; at < inside.length; at++) {
    if (inside[at] === "(") depth++;
    else if (inside[at] === ")") depth--;
    else if (inside[at] === "," && depth === 0)
      return { condition: inside.slice(0, at), reason: inside.slice(at + 2) };
  }
  return { condition: text, reason: text };
}

/** Undefined where it needs a value that the map lacks, such as `.`. */
function holds(condition: string, scope: Scope): boolean | undefined {
  const value = unlessBadInput(
    () => evaluate(parse({ file: "", text: condition }, "expression").tree, scope).value,
  );
  return value === undefined ? undefined : value !== 0n;
}

export function failedAssertions(firmware: Firmware, map: MapSyntax): Problem[] {
  const suspects = assignmentsOf(map).filter(({ text, value }) => value === 0 && text.startsWith("ASSERT "));
  return suspects.flatMap(({ text }) => {
    const { condition, reason } = partsOf(text);
    const verdict = holds(condition, scopeOf(firmware, map));
    const holdsWith = (region: MemoryRegion): boolean =>
      holds(condition, scopeOf(firmware, map, region)) === true;
    const regions = map.regions.filter(({ length }) => length > 0);
    const isTrue =
      verdict === true || (verdict === undefined && regions.length > 0 && regions.every(holdsWith));
    if (isTrue) return [];
    const isCertain = verdict === false || map.messages.some((message) => message.text.includes(reason));
    return {
      subject: reason,
      severity: isCertain ? "error" : "warning",
      message: `an ASSERT in the linker script ${isCertain ? "fails" : "seems to fail"}: ${reason}`,
      evidence: lines(
        isCertain ? `${condition} is false` : `the map shows 0 for ${condition}`,
        !isCertain && "ld also shows 0 for some true conditions; if the link made an ELF, nothing is wrong",
      ),
      fix: "change the build so that the condition is true; `fwlens report --by section,symbol` shows what uses the space",
    };
  });
}
