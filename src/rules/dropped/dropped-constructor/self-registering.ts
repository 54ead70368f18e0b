// Archive members that announce themselves, by a constructor or a table entry, and that nothing else names.
import { isSymbolUsed, tableAround } from "../../../analysis/graph/table-bounds.js";
import { type ElfSection, type ElfSymbol, hasFlag, SectionFlag } from "../../../formats/elf/records.js";
import type { Firmware } from "../../../model/firmware.js";
import { splitArchiveMember } from "../../../model/input-files.js";
import { suppliesNothing } from "../../../model/link/linked-files.js";
import {
  globalsOf,
  isDefinition,
  isFunction,
  isStrongDefinition,
  ownGlobals,
  referencesFrom,
} from "../../../model/link/object-symbols.js";
import { patternFor } from "../../../model/link/script-patterns.js";
import type { ObjectFile } from "../../../model/object-files.js";
import {
  isConstructorTable,
  isToolchainSection,
  soundsLikeCode,
  soundsLikeRam,
} from "../../../model/section-kinds.js";
import { isStandardStoredInput, isZeroedInput } from "../../../model/section-names.js";
import { unique } from "../../../util/collections.js";
import { isHandlerName } from "../handler-names.js";

interface Registration {
  /** The section of its table entry; absent for a constructor. */
  table?: string;
  /** The names of the linked program that its constructors use. */
  registry: string[];
  /** It defines no global symbol, so no reference could ever extract it. */
  isUnreachable: boolean;
}

const LTO_CONSTRUCTOR = /^\.gnu\.lto__GLOBAL__(?:sub_)?I_/;
const TYPE_DATA = /^_ZT[VIS]/;
const TYPE_SECTION = /\._ZT[VIS]/;
/** How far to look for the variable that a registration writes. */
const MOST_NAMES_FOLLOWED = 32;
/** The compiler emits them whole, even where it inlined their one use. */
const CONSTRUCTOR_OR_DESTRUCTOR = /^_ZN.*[CD][012]E/;

/** The symbols that some sections of a member use, directly or through its own functions and data. */
function symbolsReached(
  member: ObjectFile,
  from: readonly ElfSection[],
  throughVtables: boolean,
): ElfSymbol[] {
  const sections = new Set(from);
  const symbols: ElfSymbol[] = [];
  for (const section of sections) {
    for (const { symbol } of referencesFrom(member, section)) {
      if (!throughVtables && (TYPE_DATA.test(symbol.name) || TYPE_SECTION.test(symbol.section?.name ?? "")))
        continue;
      symbols.push(symbol);
      if (symbol.section) sections.add(symbol.section);
    }
  }
  return symbols;
}

/** It has functions that its registration does not lead to: it is a module that a program may rightly do without. */
function offersFunctions(member: ObjectFile, registrations: readonly ElfSection[]): boolean {
  const reached = new Set(symbolsReached(member, registrations, true).map(({ section }) => section));
  return globalsOf(member).some(
    (symbol) =>
      isStrongDefinition(symbol) &&
      isFunction(symbol) &&
      !CONSTRUCTOR_OR_DESTRUCTOR.test(symbol.name) &&
      !(symbol.elf && reached.has(symbol.elf.section)),
  );
}

/** LTO byte code does not tell which function uses a name. The names of a driver with handlers say nothing of its constructor. */
function namesMentioned(member: ObjectFile): string[] {
  const globals = globalsOf(member);
  if (globals.some((symbol) => isStrongDefinition(symbol) && isHandlerName(symbol.name.replace(/\d+$/, ""))))
    return [];
  return globals.map(({ name }) => name).filter((name) => !TYPE_DATA.test(name));
}

function tableEntryOf(firmware: Firmware, member: ObjectFile): string | undefined {
  const { map } = firmware;
  const names = member.lto
    ? member.lto.placedVariables().map(({ section }) => section)
    : member.elf.sections
        .filter(
          (section) =>
            section.size > 0 && hasFlag(section, SectionFlag.alloc) && !hasFlag(section, SectionFlag.execute),
        )
        .map(({ name }) => name);
  return unique(names)
    .filter(
      (name) =>
        ![isStandardStoredInput, isZeroedInput, isToolchainSection, soundsLikeCode, soundsLikeRam].some(
          (is) => is(name),
        ),
    )
    .find((name) => {
      const pattern = map && patternFor(map, { name, file: member.name });
      const bounds = pattern ? (tableAround(pattern)?.bounds ?? []) : [`__start_${name}`];
      return bounds.some((symbol) => isSymbolUsed(firmware, symbol));
    });
}

/** The names of the linked program that a member's constructors use. */
function registryOf(firmware: Firmware, member: ObjectFile, tables: readonly ElfSection[]): string[] {
  const names =
    member.lto && tables.length === 0
      ? namesMentioned(member)
      : symbolsReached(member, tables, false).flatMap(({ name, binding }) =>
          binding === "local" ? [] : name,
        );
  return unique(names).filter((name) => ownGlobals(firmware).get(name)?.some(isDefinition));
}

/** The modules of an SDK lean on each other, but not on the program that uses them. */
function isOfProgram(firmware: Firmware, name: string): boolean {
  return !!ownGlobals(firmware)
    .get(name)
    ?.some((symbol) => isStrongDefinition(symbol) && symbol.object.archive === undefined);
}

/** A registration has an effect outside its own object. Constructors that only fill in their object have none. */
function mayRegister(firmware: Firmware, registry: readonly string[]): boolean {
  const names = new Set(registry);
  for (const name of names) {
    const { object, elf } = ownGlobals(firmware).get(name)?.find(isDefinition) ?? {};
    if (!object || !elf?.section || names.size > MOST_NAMES_FOLLOWED) return true;
    if (TYPE_DATA.test(name)) continue;
    if (!CONSTRUCTOR_OR_DESTRUCTOR.test(name)) return true;
    for (const symbol of symbolsReached(object, [elf.section], false)) {
      if (symbol.placement === "common" || (symbol.section && hasFlag(symbol.section, SectionFlag.write)))
        return true;
      if (ownGlobals(firmware).get(symbol.name)?.some(isDefinition)) names.add(symbol.name);
    }
  }
  return false;
}

/** A build that already takes entries from archives has its own way to ask for those that it wants. */
function hasEntriesFromArchives(firmware: Firmware, member: ObjectFile, table: string): boolean {
  const pattern = firmware.map && patternFor(firmware.map, { name: table, file: member.name });
  return !!pattern?.caught.some(({ file }) => splitArchiveMember(file).archive !== undefined);
}

export function registrationOf(firmware: Firmware, member: ObjectFile): Registration | undefined {
  const { sections } = member.elf;
  const isUnreachable = !globalsOf(member).some(
    (symbol) => isDefinition(symbol) && symbol.state !== "shared",
  );
  const tables = sections.filter(({ name, size }) => size > 0 && isConstructorTable(name));
  const registry = registryOf(firmware, member, tables);
  if (tables.length > 0 || sections.some(({ name }) => LTO_CONSTRUCTOR.test(name))) {
    const isModule = offersFunctions(member, tables) && !registry.some((name) => isOfProgram(firmware, name));
    if (isUnreachable || (!isModule && mayRegister(firmware, registry))) return { registry, isUnreachable };
  }
  const table = tableEntryOf(firmware, member);
  if (table !== undefined) {
    const entries = sections.filter(({ name }) => name === table);
    const offersVariable = globalsOf(member).some(
      (symbol) =>
        isStrongDefinition(symbol) && symbol.elf?.type === "object" && symbol.elf.section?.name !== table,
    );
    const isModule = offersVariable || offersFunctions(member, entries);
    const isChosenOut =
      !suppliesNothing(firmware, member.archive ?? "") || hasEntriesFromArchives(firmware, member, table);
    return isModule && isChosenOut ? undefined : { table, registry: [], isUnreachable };
  }
  // LTO hides `__attribute__((constructor))`, but code that no name leads to can have no other way in.
  return isUnreachable && registry.length > 0 ? { registry, isUnreachable } : undefined;
}
