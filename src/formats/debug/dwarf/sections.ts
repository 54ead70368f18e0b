import { lazy } from "../../../util/lazy.js";
import { ByteReader } from "../../byte-reader.js";
import { plainReader } from "../../elf/compressed-sections.js";
import type { ElfFile } from "../../elf/elf-file.js";
import type { ElfSection } from "../../elf/records.js";
import type { Tolerate } from "../../tolerate.js";

type Part = "info" | "abbrev" | "str" | "line_str" | "str_offsets" | "addr" | "line" | "ranges" | "rnglists";

/** One shared cursor for each `.debug_*` section. A missing or unreadable section is empty. */
export type DwarfSections = Record<Part, () => ByteReader>;

export function dwarfSection(elf: ElfFile, part: Part): ElfSection | undefined {
  return elf.section(`.debug_${part}`) ?? elf.section(`.zdebug_${part}`);
}

export function openSections(elf: ElfFile, tolerate: Tolerate): DwarfSections {
  const open = (part: Part): (() => ByteReader) =>
    lazy(() => {
      const section = dwarfSection(elf, part);
      const reader = section && tolerate(() => plainReader(elf, section));
      return reader ?? new ByteReader(Buffer.alloc(0), true, `${elf.path}: section .debug_${part}`);
    });
  return {
    info: open("info"),
    abbrev: open("abbrev"),
    str: open("str"),
    line_str: open("line_str"),
    str_offsets: open("str_offsets"),
    addr: open("addr"),
    line: open("line"),
    ranges: open("ranges"),
    rnglists: open("rnglists"),
  };
}
