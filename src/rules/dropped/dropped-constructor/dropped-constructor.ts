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
      message: `${label} is never linked, so ${table === undefined ? "its constructors never run" : `its entry is missing from ${table}`}`,
      evidence: lines(
        isUnreachable
          ? "it defines no global symbol, so nothing can extract it from the archive"
          : "nothing uses its symbols, so the linker leaves it in the archive",
        registry.length > 0 && `it would use ${listed(registry.map(demangle))}, which the program has`,
      ),
      fix: `put the archive between -Wl,--whole-archive and -Wl,--no-whole-archive, or link the object itself${handle === undefined ? "" : `, or link with -Wl,-u,${handle}`}`,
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
    return `put ${place} in the script, and have start-up code call each entry`;
  return firmware.target.architecture === "avr"
    ? `keep .init6, where libgcc runs the constructors, in the script: KEEP(*(.init6)), with ${place}`
    : "before main, call __libc_init_array(), or each entry of the table";
}

function neverRun(firmware: Firmware, map: MapSyntax): Problem[] {
  return tablesOf(firmware).flatMap((table) => {
    const own = table.inputs.filter(({ file }) => !isLibraryFile(firmware, file));
    const neglect = own.length > 0 ? neglectOf(firmware, map, table) : undefined;
    if (neglect === undefined) return [];
    const names = constructorNames(firmware);
    return {
      subject: table.section.name.startsWith(table.kind) ? table.section.name : table.kind,
      message: `no start-up code runs the constructors in ${table.kind}`,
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
    evidence: [`/DISCARD/ takes the entries of ${listed(sections.map(({ file }) => fileLabel(file)))}`],
    fix: `place it with KEEP(*(${kind}*)) between two symbols, and have start-up code call each entry`,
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
