// Which functions the compiler inlined, and into which others.
import type { Definition } from "../../formats/debug/debug-info.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { allPieces, isNamed, pieceAt } from "../../model/lookup.js";
import { isToolchainSource, ownDebug } from "../../model/places.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { groupBy, unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Report } from "../report/types.js";

export interface InlinedFunction {
  /** Mangled where the debug data has that; else as the source spells it, without scope. */
  name: string;
  /** For a static function: the source file that was compiled. */
  unit?: string;
  /** The functions that hold a copy, demangled. */
  hosts: string[];
}

function identify({ name, linkageName = name, external, unit }: Definition): Omit<InlinedFunction, "hosts"> {
  return { name: withoutCloneSuffix(linkageName), unit: external ? undefined : unit };
}

/** The C and C++ libraries are compiled already, so nothing is inlined into them anew. */
export function inlinedFunctions(firmware: Firmware): InlinedFunction[] {
  const hostName = oncePer(({ name, linkageName, address }: Definition): string => {
    // The symbol has the scope and parameters that the debug data of a static function lacks.
    const piece = linkageName === undefined && address !== undefined ? pieceAt(firmware, address) : undefined;
    const symbol =
      piece && isNamed(piece) && piece.symbol.includes(name) ? piece.symbol : (linkageName ?? name);
    return demangle(withoutCloneSuffix(symbol));
  });
  const keyOf = oncePer((callee: Definition) => Object.values(identify(callee)).join("\0"));
  const byCallee = groupBy(ownDebug(firmware)?.inlinedCalls() ?? [], ({ callee }) => keyOf(callee));
  return [...byCallee.values()].flatMap((calls) =>
    calls[0]
      ? [{ ...identify(calls[0].callee), hosts: unique(calls.map(({ host }) => hostName(host))).sort() }]
      : [],
  );
}

/** STABS does not record inlining, and a library may have DWARF where the project has none. */
export function recordsInlining(firmware: Firmware): boolean {
  const debug = ownDebug(firmware);
  return debug?.format === "dwarf" && debug.definitions().some(({ unit }) => !isToolchainSource(unit));
}

/** At least those of an earlier build's functions that this one lacks. */
export function inlinedSince({ symbols }: Report, firmware: Firmware): InlinedFunction[] {
  const spare = new Map<string, number>();
  const count = (symbol: string, change: number): number => {
    const family = withoutCloneSuffix(symbol);
    const total = (spare.get(family) ?? 0) + change;
    spare.set(family, total);
    return total;
  };
  for (const { symbol } of allPieces(firmware)) count(symbol, 1);
  const isAnyGone = symbols.some(
    ({ kind, name, mangled = name }) => kind === "function" && count(mangled, -1) < 0,
  );
  return isAnyGone ? inlinedFunctions(firmware) : [];
}
