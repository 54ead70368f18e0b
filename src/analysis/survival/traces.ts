// The traces that a variable leaves when it is removed.
import type { Definition } from "../../formats/debug/debug-info.js";
import type { Firmware } from "../../model/firmware.js";
import { allPieces, isNamed } from "../../model/lookup.js";
import { inputsOf } from "../../model/map-queries.js";
import { ownDebug } from "../../model/places.js";
import { isForHardware } from "../../model/section-kinds.js";
import { groupBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import { sourceName } from "./present.js";
import type { RemovedVariable } from "./profile.js";
import { ltoUsersOf, useBy } from "./uses.js";

export const NO_LOCATION = "the debug data describes it, with no address";

/** Symbols without bytes, such as the empty array that ends a linker set. They own no piece. */
function markersOf({ elf, map }: Firmware): string[] {
  const symbols = elf
    ? elf.symbols().filter(({ type, size, section }) => type === "object" && size === 0 && section)
    : (map?.outputSections ?? [])
        .flatMap(inputsOf)
        .flatMap(({ size, symbols }) => (size === 0 ? symbols : []));
  return symbols.map(({ name }) => name);
}

export const presentNames = oncePer((firmware: Firmware) => {
  const named = allPieces(firmware).filter(isNamed);
  const symbols = [...named.flatMap(({ symbol, aliases }) => [symbol, ...aliases]), ...markersOf(firmware)];
  return new Set(symbols.map(sourceName));
});

export function removedVariable(
  firmware: Firmware,
  symbol: string,
  details: Partial<RemovedVariable>,
): RemovedVariable {
  const name = sourceName(symbol);
  const uses = ltoUsersOf(firmware, symbol).map((file) => useBy(file));
  const symbols = symbol === name ? [] : [symbol];
  const isHardware = isForHardware(details.section, details.inputSection);
  return {
    name,
    symbols,
    uses,
    cause: "compiler",
    mayBeCode: false,
    wasWanted: true,
    isForHardware: isHardware,
    evidence: [],
    ...details,
  };
}

export function nameIn({ linkageName, name }: Definition): string {
  return sourceName(linkageName ?? name);
}

/** By name, the variables that the debug data gives no address. */
export const unplacedDefinitions = oncePer((firmware: Firmware) => {
  const definitions = ownDebug(firmware)?.definitions() ?? [];
  return groupBy(
    definitions.filter(({ kind, address }) => kind === "variable" && address === undefined),
    nameIn,
  );
});

/** The globals that only the LTO plugin saw. A survivor that became local is among them. */
export function pluginOnlySymbols(firmware: Firmware): { symbol: string; file: string }[] {
  return (firmware.map?.crossReferences ?? []).flatMap(({ symbol, files }) => {
    const isGone =
      files.every(({ fromPlugin }) => fromPlugin) && !presentNames(firmware).has(sourceName(symbol));
    return files[0] && isGone ? [{ symbol, file: files[0].file }] : [];
  });
}

export function pluginLine(file: string): string {
  return `the cross-reference table has it only as a symbol from the LTO plugin, in ${file}`;
}
