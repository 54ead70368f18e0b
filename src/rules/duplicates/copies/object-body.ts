import type { ElfFile } from "../../../formats/elf/elf-file.js";
import { hasFlag, SectionFlag } from "../../../formats/elf/records.js";
import type { Firmware } from "../../../model/firmware.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";

/** An input section as the compiler wrote it, before the linker placed or dropped it. */
export interface ObjectBody {
  object: ElfFile;
  /** It is in a group, of which the linker keeps one: an inline function or a template instance. */
  isShared: boolean;
  /** With zeros for the addends that depend on what else the file holds. */
  bytes: Buffer;
  /** The global symbols that it refers to, in order. */
  references: string[];
}

const ADDEND_SIZE = 4;

const sectionsByName = oncePer((object: ElfFile) => groupBy(object.sections, ({ name }) => name));

/** Undefined where the object is not at hand. */
export function objectBody(
  { objects }: Firmware,
  input: { file: string; name: string } | undefined,
): ObjectBody | undefined {
  const object = input && objects.get(input.file)?.elf;
  const [section, namesake] = (input && object && sectionsByName(object).get(input.name)) ?? [];
  if (!object || !section || namesake) return undefined;
  const bytes = Buffer.from(object.contents(section));
  const references: string[] = [];
  for (const { offset, symbol, addend } of object.relocations(section)) {
    if (symbol && symbol.binding !== "local") references.push(symbol.name);
    else if (addend === undefined && offset + ADDEND_SIZE <= bytes.length)
      bytes.fill(0, offset, offset + ADDEND_SIZE);
  }
  return { object, isShared: hasFlag(section, SectionFlag.group), bytes, references };
}

export function areEqualBodies(a: ObjectBody, b: ObjectBody): boolean {
  return a.bytes.equals(b.bytes) && a.references.join() === b.references.join();
}
