// The weak defaults that won: nothing in the link replaced them.
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel } from "../../../model/input-files.js";
import { placeOf } from "../../../model/link/live-inputs.js";
import { isCName } from "../../../model/link/names.js";
import { isDefinition, ownGlobals } from "../../../model/link/object-symbols.js";
import { allPieces } from "../../../model/lookup.js";
import { isDefaultHandler } from "../../../model/pieces/labels.js";
import { oncePer } from "../../../util/lazy.js";
import { isHandlerName } from "../handler-names.js";

export interface DefaultHandler {
  symbol: string;
  file?: string;
  /** It is one more name of the catch-all handler. */
  isAlias: boolean;
  evidence: string;
}

/** So many handlers at one address are a catch-all, even where its own name is static or unusual. */
const CROWD = 3;

function aliasesOfCatchAll(firmware: Firmware): DefaultHandler[] {
  const aliased = allPieces(firmware).filter(({ aliases }) => aliases.length > 0);
  return aliased.flatMap(({ symbol, aliases, input }) => {
    const names = [symbol, ...aliases].filter(isCName);
    const catchAll =
      names.find(isDefaultHandler) ??
      (names.filter(isHandlerName).length >= CROWD ? "the catch-all handler" : undefined);
    if (catchAll === undefined) return [];
    return names
      .filter((name) => !isDefaultHandler(name) && name !== "__vector_default")
      .map((name) => ({
        symbol: name,
        file: input?.file,
        isAlias: true,
        evidence: `${name} is only an alias of ${catchAll}`,
      }));
  });
}

function weakDefault(symbol: string, file: string | undefined): DefaultHandler {
  const origin = file === undefined ? "" : ` in ${fileLabel(file)}`;
  return { symbol, file, isAlias: false, evidence: `the link uses the weak default${origin}` };
}

function weakInElf(firmware: Firmware): DefaultHandler[] {
  return (firmware.elf?.symbols() ?? [])
    .filter(
      ({ binding, section, type, name }) =>
        binding === "weak" && section && type !== "object" && isCName(name),
    )
    .map(({ name }) => weakDefault(name, placeOf(firmware, name)?.file));
}

function weakInObjects(firmware: Firmware): DefaultHandler[] {
  return [...ownGlobals(firmware)].flatMap(([name, mentions]) => {
    const definitions = mentions.filter(isDefinition);
    const [first] = definitions;
    if (
      !first ||
      !definitions.every(({ weak, state, kind }) => weak && state === "defined" && kind !== "variable")
    )
      return [];
    const isLinked = first.object.lto !== undefined || placeOf(firmware, name)?.file === first.object.name;
    return isLinked ? [weakDefault(name, first.object.name)] : [];
  });
}

/** A map shows no bindings, but start-up code keeps its defaults in one file with the catch-all. */
function besideCatchAll(firmware: Firmware): DefaultHandler[] {
  const table = firmware.map?.crossReferences ?? [];
  const startUp = table
    .find(({ symbol }) => isDefaultHandler(symbol))
    ?.files.find(({ fromPlugin }) => fromPlugin)?.file;
  if (startUp === undefined || firmware.objects.get(startUp)) return [];
  return table
    .filter(
      ({ symbol, files }) =>
        isHandlerName(symbol) && !isDefaultHandler(symbol) && files.every(({ file }) => file === startUp),
    )
    .map(({ symbol }) => ({
      symbol,
      file: startUp,
      isAlias: false,
      evidence: `${symbol} appears only in the start-up file ${startUp}`,
    }));
}

export const defaultHandlers: (firmware: Firmware) => ReadonlyMap<string, DefaultHandler> = oncePer(
  (firmware: Firmware) => {
    // The later witnesses have more to tell.
    const all = [
      firmware.lto ? besideCatchAll(firmware) : [],
      weakInElf(firmware),
      weakInObjects(firmware),
      aliasesOfCatchAll(firmware),
    ];
    return new Map(all.flat().map((handler) => [handler.symbol, handler]));
  },
);
