// Names that linked code needs and nothing defines. The map of a failed link does not say which they are.
import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary } from "../../../model/input-files.js";
import { crossReferenceOf, isLinked, withArchive } from "../../../model/link/linked-files.js";
import { discardsByFile, liveInputsByFile } from "../../../model/link/live-inputs.js";
import { hasLostCode, SYSTEM_CALL } from "../../../model/link/lto-removed.js";
import {
  globalsOf,
  holderOf,
  isDefinition,
  liveReferences,
  ownGlobals,
} from "../../../model/link/object-symbols.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { isToolchainSection } from "../../../model/section-kinds.js";
import { symbolOfInput } from "../../../model/section-names.js";
import { firstOfEach, groupBy } from "../../../util/collections.js";
import { namesInMessages } from "./messages.js";
import { isDefinedByObject, isResolved, objectsToRead, unplacedEntries } from "./resolution.js";

/**
 * - `certain`: a strong reference from linked code, or ld's own word
 * - `likely`: a strong reference, whose code LTO or `--gc-sections` probably kept
 * - `possible`: it may be weak, or its code may be gone
 * - `remote`: both
 */
const CERTAINTIES = ["certain", "likely", "possible", "remote"] as const;

export interface UndefinedName {
  /** Mangled, where an object gives it. */
  symbol: string;
  users: { file: string; holder?: string }[];
  certainty: (typeof CERTAINTIES)[number];
}

function inMachineCode(firmware: Firmware, map: MapSyntax): UndefinedName[] {
  return objectsToRead(firmware).flatMap((object) => {
    const needed = globalsOf(object).filter(
      ({ name, state, weak }) => state === "undefined" && !weak && !isResolved(firmware, map, name),
    );
    const references = groupBy(
      needed.length > 0 ? liveReferences(firmware, object) : [],
      ({ symbol }) => symbol.name,
    );
    return needed.flatMap(({ name }) => {
      const [reference] = references.get(name) ?? [];
      const isDefined = reference && isDefinedByObject(firmware, name);
      if (!reference || isDefined) return [];
      return {
        symbol: name,
        users: [{ file: object.name, holder: holderOf(object, reference) }],
        certainty: isDefined === false ? "certain" : "likely",
      };
    });
  });
}

/** An LTO object lists what its source names; only `--cref` shows whether the generated code still does. */
function inLinkTimeCode(firmware: Firmware, map: MapSyntax): UndefinedName[] {
  return (firmware.lto ? [...ownGlobals(firmware)] : []).flatMap(([symbol, mentions]) => {
    const users = mentions
      .filter(({ object, weak }) => object.lto && !weak)
      .map(({ object }) => ({ file: object.name }));
    if (users.length === 0 || mentions.some(isDefinition) || isResolved(firmware, map, symbol)) return [];
    const generated = crossReferenceOf(firmware, symbol)?.files.filter(({ file }) => isLtoTemporary(file));
    if (
      generated?.length === 0 ||
      firmware.objects.membersDefining(symbol).some((member) => isLinked(firmware, member))
    )
      return [];
    if (isDefinedByObject(firmware, symbol) !== false) return [];
    const isLive = generated?.some(({ file }) => !hasLostCode(firmware, file));
    return { symbol, users, certainty: isLive ? "certain" : generated ? "likely" : "possible" };
  });
}

/** The names of a file's collected functions and variables; undefined if it lost a section that could hold any. */
function collectedNames(firmware: Firmware): (file: string) => Set<string> | undefined {
  const cache = new Map<string, Set<string> | undefined>();
  return (file) => {
    if (!cache.has(file)) {
      const lost = (discardsByFile(firmware).get(file) ?? []).filter(
        ({ name }) => name === "COMMON" || !(isToolchainSection(name) || /\.str\d/.test(name)),
      );
      const names = lost.map(({ name }) => symbolOfInput(name));
      cache.set(
        file,
        names.includes(undefined) ? undefined : new Set(names.map((name) => demangle(name ?? ""))),
      );
    }
    return cache.get(file);
  };
}

/** For files that are not at hand. The table marks neither weak references nor definitions, so nothing here is certain. */
function inCrossReferences(firmware: Firmware, map: MapSyntax): UndefinedName[] {
  const collected = collectedNames(firmware);
  return unplacedEntries(firmware).flatMap(({ symbol, files }) => {
    const linked = files.filter(({ fromPlugin }) => !fromPlugin).map(({ file }) => file);
    const isExpected = SYSTEM_CALL.test(symbol) || symbol === "main";
    const live = linked.filter(
      (file) => liveInputsByFile(firmware).has(file) && (isExpected || !isLibraryFile(firmware, file)),
    );
    // Assemblers' absolute symbols and the compiler's own are in no list of the map.
    if (live.length === 0 || (!isExpected && /^(?:_(?!Z)|[A-Z0-9_]+$)|\./.test(symbol))) return [];
    const sources = files
      .map(({ file }) => withArchive(firmware, file))
      .filter((file) => !isLtoTemporary(file));
    if (sources.length > 0 && sources.every((file) => firmware.objects.get(file))) return [];
    const [first = ""] = linked;
    if (collected(first)?.has(demangle(symbol)) !== false || isResolved(firmware, map, symbol)) return [];
    const isLive = live.some((file) => !hasLostCode(firmware, file));
    const users = (sources.length > 0 ? sources : live).map((file) => ({ file }));
    return { symbol, users, certainty: !isLive ? "remote" : isExpected ? "likely" : "possible" };
  });
}

function inMessages(firmware: Firmware, map: MapSyntax): UndefinedName[] {
  return namesInMessages(map, "undefined reference to").map((symbol) => ({
    symbol,
    users: crossReferenceOf(firmware, symbol)?.files.filter(({ file }) => !isLtoTemporary(file)) ?? [],
    certainty: "certain",
  }));
}

export function undefinedNames(firmware: Firmware, map: MapSyntax): UndefinedName[] {
  // Shared libraries define names that no map lists.
  const isInferable = !firmware.hasLinked && !map.loads.some((file) => /\.so(?:\.\d+)*$/.test(file));
  const witnesses = isInferable
    ? [inMachineCode, inLinkTimeCode, inCrossReferences, inMessages]
    : [inMessages];
  const sightings = witnesses.flatMap((witness) => witness(firmware, map));
  return [...groupBy(sightings, ({ symbol }) => demangle(symbol)).values()].map((group) => ({
    symbol: group[0]?.symbol ?? "",
    users: firstOfEach(
      group.flatMap(({ users }) => users),
      ({ file }) => file,
    ),
    certainty:
      CERTAINTIES.find((certainty) => group.some((each) => each.certainty === certainty)) ?? "remote",
  }));
}
