import { groupBy } from "../../../util/collections.js";
import { baseName } from "../../../util/paths.js";
import type { ElfSymbol } from "../../elf/records.js";
import type { UnitDefinition } from "../debug-info.js";
import { sourceName } from "../source-name.js";
import { isLinkTimeUnit } from "../source-path.js";

/** Whether the code at an address may come from a source file. */
type MayComeFrom = (address: number, unit: string) => boolean;

/**
 * An entry without an address does not prove that its definition is gone. GCC states only the value of a C++
 * constant, and nothing for a function that it found identical to another, although both are in the program.
 * This pairs such definitions with the symbols that no entry describes, where the pairing is beyond doubt.
 */
export function findSurvivors(
  definitions: readonly UnitDefinition[],
  symbols: readonly ElfSymbol[],
  mayComeFrom: MayComeFrom,
): Map<UnitDefinition, ElfSymbol> {
  const byName = groupBy(symbols, nameInDebugData);
  const pairs = definitions.flatMap((definition) =>
    (byName.get(definition.linkageName ?? definition.name) ?? [])
      .filter((symbol) => mayBe(definition, symbol, mayComeFrom))
      .map((symbol) => [definition, symbol] as const),
  );
  const byDefinition = groupBy(pairs, ([definition]) => definition);
  const bySymbol = groupBy(pairs, ([, symbol]) => symbol);
  return new Map(
    pairs.filter(
      ([definition, symbol]) =>
        byDefinition.get(definition)?.length === 1 && bySymbol.get(symbol)?.length === 1,
    ),
  );
}

/** The debug data has no mangled name for a C++ variable that is private to its file. */
function nameInDebugData({ name, type }: ElfSymbol): string {
  const isPrivate = type === "object" && /^_Z(?:L|N.*(?:_GLOBAL__N_|L\d))/.test(name);
  return isPrivate ? sourceName(name) : name.replace(/\.lto_priv\.\d+$/, "");
}

function mayBe(
  { kind, external, unit }: UnitDefinition,
  symbol: ElfSymbol,
  mayComeFrom: MayComeFrom,
): boolean {
  if (kind === "function") return symbol.type === "function" && mayComeFrom(symbol.address, unit);
  if (symbol.type !== "object") return false;
  if (symbol.binding !== "local") return external;
  // LTO makes symbols local, under a file symbol that names no source.
  return symbol.file === undefined || isLinkTimeUnit(symbol.file) || baseName(symbol.file) === baseName(unit);
}
