// One view of an object's global symbols, whether it holds machine code or LTO's byte code.
import { type ElfSection, type ElfSymbol, hasFlag, SectionFlag } from "../../formats/elf/records.js";
import { groupBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Firmware } from "../firmware.js";
import type { ObjectFile } from "../object-files.js";
import { ownObjects } from "./linked-files.js";
import { liveInputsByFile } from "./live-inputs.js";
import { sourceName } from "./names.js";

export interface GlobalSymbol {
  /** Mangled. */
  name: string;
  object: ObjectFile;
  /** `shared`: an inline function, template instance or vtable, which any number of files may define. */
  state: "undefined" | "defined" | "shared" | "common";
  weak: boolean;
  /** Absent where the object does not say. */
  kind?: "function" | "variable";
  /** Absent in an LTO object. */
  elf?: ElfSymbol;
}

export interface Reference {
  symbol: ElfSymbol;
  from: ElfSection;
  offset: number;
  /** The relocation's. */
  type: number;
}

function stateOf({ placement, section }: ElfSymbol): GlobalSymbol["state"] {
  if (placement === "undefined" || placement === "common") return placement;
  const isShared =
    section && (hasFlag(section, SectionFlag.group) || section.name.startsWith(".gnu.linkonce"));
  return isShared ? "shared" : "defined";
}

function kindOf({ type, section }: ElfSymbol): GlobalSymbol["kind"] {
  if (type === "object") return "variable";
  return type === "function" || (section && hasFlag(section, SectionFlag.execute)) ? "function" : undefined;
}

export const globalsOf: (object: ObjectFile) => readonly GlobalSymbol[] = oncePer(
  (object: ObjectFile): GlobalSymbol[] =>
    object.lto?.symbols.map(({ name, defined, common, comdat, weak, kind }) => ({
      name,
      object,
      state: !defined ? "undefined" : common ? "common" : comdat === undefined ? "defined" : "shared",
      weak,
      kind: common ? "variable" : kind,
    })) ??
    object.elf
      .symbols()
      .filter(({ binding }) => binding !== "local")
      .map((elf) => ({
        name: elf.name,
        object,
        state: stateOf(elf),
        weak: elf.binding === "weak",
        kind: kindOf(elf),
        elf,
      })),
);

export function isDefinition({ state }: GlobalSymbol): boolean {
  return state !== "undefined";
}

export function isStrongDefinition({ state, weak }: GlobalSymbol): boolean {
  return state === "defined" && !weak;
}

/** Before GCC 10 an LTO symbol has no kind, but a function's body has a section of its own. */
export function isFunction({ name, kind, object }: GlobalSymbol): boolean {
  if (kind !== undefined || !object.lto) return kind === "function";
  return name.startsWith("_Z")
    ? sourceName(name).hasParameters
    : object.elf.sections.some((section) => section.name.startsWith(`.gnu.lto_${name}.`));
}

/** Every mention of a global name in the user's linked objects, in link order. */
export const ownGlobals: (firmware: Firmware) => ReadonlyMap<string, GlobalSymbol[]> = oncePer(
  (firmware: Firmware) => groupBy(ownObjects(firmware).flatMap(globalsOf), ({ name }) => name),
);

export function referencesFrom({ elf }: ObjectFile, from: ElfSection): Reference[] {
  // Type 0 is NONE on every machine: it pulls an archive's member in, and needs no definition.
  return elf
    .relocations(from)
    .flatMap(({ symbol, offset, type }) => (symbol && type !== 0 ? [{ symbol, from, offset, type }] : []));
}

/** Those that the linker had to resolve. None for an object whose code LTO made anew. */
export function liveReferences(firmware: Firmware, object: ObjectFile): Reference[] {
  const live = new Set(
    liveInputsByFile(firmware)
      .get(object.name)
      ?.map(({ name }) => name),
  );
  // ld drops the parts of .eh_frame that describe collected code.
  return object.elf.sections
    .filter(({ name }) => live.has(name) && name !== ".eh_frame")
    .flatMap((section) => referencesFrom(object, section));
}

const symbolsBySection = oncePer(({ elf }: ObjectFile) =>
  groupBy(
    elf.symbols().filter(({ size }) => size > 0),
    ({ section }) => section,
  ),
);

/** The functions and variables in one section of an object, statics too. */
export function symbolsIn(object: ObjectFile, section: ElfSection): readonly ElfSymbol[] {
  return symbolsBySection(object).get(section) ?? [];
}

/** The function or variable that holds a reference. */
export function holderOf(object: ObjectFile, { from, offset }: Reference): string | undefined {
  return symbolsIn(object, from).find(({ address, size }) => offset >= address && offset < address + size)
    ?.name;
}
