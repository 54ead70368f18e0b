import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel } from "../../../model/input-files.js";
import { unextractedMembers } from "../../../model/link/linked-files.js";
import { ownDiscards } from "../../../model/link/live-inputs.js";
import { globalsOf, isStrongDefinition } from "../../../model/link/object-symbols.js";
import { discards, patternFor } from "../../../model/link/script-patterns.js";
import { allPieces } from "../../../model/lookup.js";
import { isOrphan } from "../../../model/map-queries.js";
import type { ObjectFile } from "../../../model/object-files.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { isConstructorTable } from "../../../model/section-kinds.js";
import { groupBy } from "../../../util/collections.js";
import { lines, listed } from "../../../util/lists.js";
import { hex } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { LINK_THE_MEMBER } from "../advice.js";
import { registrationOf } from "./self-registering.js";
import { type ConstructorTable, kindOf, neglectOf, tablesOf } from "./tables.js";

function leftInArchive(firmware: Firmware, member: ObjectFile): Problem[] {
  const registration = registrationOf(firmware, member);
  if (!registration) return [];
  const { table, registry, isUnreachable } = registration;
  const label = fileLabel(member.name);
  const handle = globalsOf(member).find(isStrongDefinition)?.name;
  return [
    {
      subject: label,
      severity: isUnreachable ? "error" : "warning",
      message: `${label} is not linked, so ${table === undefined ? "its constructors never run" : `its entry is missing from ${table}`}`,
      evidence: lines(
        isUnreachable
          ? "it defines no global symbol, so the linker has no reason to take it from the archive"
          : "no code uses its symbols, so the linker does not take it from the archive",
        registry.length > 0 &&
          `its constructors would use ${listed(registry.map(demangle))} in the linked program`,
      ),
      fix: `if the program needs it, ${handle === undefined ? "" : `link with -Wl,-u,${handle}, or `}${LINK_THE_MEMBER}`,
    },
  ];
}

function constructorNames(firmware: Firmware): string[] {
  return allPieces(firmware)
    .map(({ symbol }) => symbol)
    .filter((symbol) => symbol.startsWith("_GLOBAL__sub_I_"));
}

function fixFor(firmware: Firmware, { kind, section }: ConstructorTable): string {
  const symbol = `_${kind.replace(".", "_")}`;
  const place = `KEEP(*(SORT(${kind}.*))) KEEP(*(${kind})) between ${symbol}_start and ${symbol}_end`;
  if (section.map && isOrphan(section.map))
    return `put ${place} in the script, and make the start-up code call each entry`;
  return firmware.target.architecture === "avr"
    ? `add KEEP(*(.init6)) to the script, because libgcc runs the constructors there; the script also needs ${place}`
    : "call __libc_init_array() before main, or call each entry of the table yourself";
}

function neverRun(firmware: Firmware, map: MapSyntax): Problem[] {
  return tablesOf(firmware).flatMap((table) => {
    const own = table.inputs.filter(({ file }) => !isLibraryFile(firmware, file));
    const neglect = own.length > 0 ? neglectOf(firmware, map, table) : undefined;
    if (neglect === undefined) return [];
    const names = constructorNames(firmware);
    return {
      subject: table.section.name.startsWith(table.kind) ? table.section.name : table.kind,
      message: `the start-up code does not run the constructors in ${table.kind}`,
      evidence: lines(
        `the table at ${hex(table.inputs[0]?.address ?? 0)} has entries from ${listed(own.map(({ file }) => fileLabel(file)))}`,
        neglect,
        names.length > 0 && `the build's constructors include ${listed(names)}`,
      ),
      fix: fixFor(firmware, table),
    };
  });
}

function discardedByScript(firmware: Firmware, map: MapSyntax): Problem[] {
  const lost = ownDiscards(firmware).filter(
    (section) => isConstructorTable(section.name) && discards(patternFor(map, section)),
  );
  return [...groupBy(lost, kindOf)].map(([kind, sections]) => ({
    subject: kind,
    message: `the script discards ${kind}, so its constructors never run`,
    evidence: [`/DISCARD/ removes the entries from ${listed(sections.map(({ file }) => fileLabel(file)))}`],
    fix: `place it with KEEP(*(${kind}*)) between two symbols, and make the start-up code call each entry`,
  }));
}

export const droppedConstructor: Rule = {
  name: "dropped-constructor",
  summary: "A self-registering object stays in its archive, or no start-up code runs the constructors",
  severity: "error",
  check({ firmware }) {
    const { map } = firmware;
    if (!map) return [];
    return [
      ...unextractedMembers(firmware).flatMap((member) => leftInArchive(firmware, member)),
      ...neverRun(firmware, map),
      ...discardedByScript(firmware, map),
    ];
  },
};
