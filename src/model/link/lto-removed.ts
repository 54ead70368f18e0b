// Definitions that LTO removed although linked code needs them. LTO does not see the names in inline assembly, those
// that --wrap makes, or the needs of a library member that is extracted after it has run.
import type { CrossReference, MapSyntax } from "../../../grammars/map/syntax.js";
import { oncePer } from "../../util/lazy.js";
import type { Firmware } from "../firmware.js";
import { isLtoTemporary } from "../input-files.js";
import { scriptSymbolsOf } from "../map-queries.js";
import { isToolchainSection } from "../section-kinds.js";
import { linkOrder, withArchive } from "./linked-files.js";
import { discardsByFile, liveInputsByFile, placeOf } from "./live-inputs.js";
import { isWrapper, wrappedBy } from "./names.js";
import { globalsOf, isDefinition, liveReferences, ownGlobals } from "./object-symbols.js";

export interface RemovedByLto {
  symbol: string;
  /** The LTO object that defines it. */
  definer: string;
  /** The linked files that need it. */
  users: string[];
  /** False where the reference may be weak, or in code that the linker dropped. */
  isCertain: boolean;
}

/** What the C library and its start-up code expect of the program, never weakly. */
export const SYSTEM_CALL =
  /^_(?:sbrk|write|read|open|close|lseek|fstat|isatty|exit|kill|getpid|gettimeofday|times|unlink|link)$/;

export function hasLostCode(firmware: Firmware, file: string): boolean {
  return !!discardsByFile(firmware)
    .get(file)
    ?.some(({ name }) => !isToolchainSection(name));
}

/** Whether a file's linked code needs the symbol; undefined where it only may. */
function needs(firmware: Firmware, file: string, symbol: string): boolean | undefined {
  if (!liveInputsByFile(firmware).has(file)) return false;
  // LTO has already removed the unused functions. Top-level assembly is in plain `.text`, which ld may still drop.
  if (isLtoTemporary(file))
    return discardsByFile(firmware)
      .get(file)
      ?.some(({ name }) => name === ".text")
      ? undefined
      : true;
  const object = firmware.objects.get(file);
  if (object) {
    const names = [symbol, wrappedBy(symbol)];
    return liveReferences(firmware, object).some(
      (each) => names.includes(each.symbol.name) && each.symbol.binding !== "weak",
    );
  }
  const isStrong = SYSTEM_CALL.test(symbol) || isWrapper(symbol);
  return isStrong && !hasLostCode(firmware, file) ? true : undefined;
}

function removal(firmware: Firmware, symbol: string, definer: string, files: string[]): RemovedByLto[] {
  const verdicts = files.map((file) => needs(firmware, file, symbol));
  const users = files.filter((_, index) => verdicts[index] !== false);
  return users.length > 0 ? [{ symbol, definer, users, isCertain: verdicts.includes(true) }] : [];
}

/** The table lists the definition first, and then the users, the latest first. */
function inCrossReferences(firmware: Firmware, { symbol, files }: CrossReference): RemovedByLto[] {
  const [first] = files;
  const users = first?.fromPlugin
    ? files.filter(({ fromPlugin }) => !fromPlugin).map(({ file }) => file)
    : [];
  if (!first || users.length === 0) return [];
  const definer = withArchive(firmware, first.file);
  const positionOf = (file: string): number => linkOrder(firmware).get(file) ?? -1;
  const isLater = (file: string): boolean => isLtoTemporary(file) || positionOf(file) > positionOf(definer);
  const mentions = ownGlobals(firmware).get(symbol);
  const isDefined = mentions?.some(isDefinition) ?? users.some(isLater);
  return isDefined ? removal(firmware, symbol, definer, users) : [];
}

/** Without the table, only the needs of library members can be seen. */
function inObjects(firmware: Firmware, map: MapSyntax): RemovedByLto[] {
  return map.archiveMembers.flatMap(({ file }) => {
    const object = firmware.objects.get(file);
    return (object && !object.lto ? globalsOf(object) : []).flatMap(({ name, state }) => {
      const mentions = state === "undefined" ? ownGlobals(firmware).get(name) : undefined;
      const definer = mentions?.find((each) => each.object.lto && isDefinition(each));
      return definer ? removal(firmware, name, definer.object.name, [file]) : [];
    });
  });
}

/** Empty where an ELF proves that the link succeeded. */
export const removedByLto: (firmware: Firmware) => readonly RemovedByLto[] = oncePer((firmware: Firmware) => {
  const { map, lto, hasLinked } = firmware;
  if (!map || !lto || hasLinked) return [];
  const suspects =
    map.crossReferences?.flatMap((entry) => inCrossReferences(firmware, entry)) ?? inObjects(firmware, map);
  // A common symbol is listed under its LTO object even where the generated code defines it.
  const common = new Set(map.commonSymbols.map(({ name }) => name));
  return suspects.filter(
    ({ symbol }) => !placeOf(firmware, symbol) && !scriptSymbolsOf(map).has(symbol) && !common.has(symbol),
  );
});
