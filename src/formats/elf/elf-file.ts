import { isAscii } from "node:buffer";
import { groupBy } from "../../util/collections.js";
import { lazy } from "../../util/lazy.js";
import { LIMITS } from "../../util/limits.js";
import { ByteReader } from "../byte-reader.js";
import { type ElfHeaders, EXTENDED_INDEX, readHeaders, readWord } from "./headers.js";
import { type ElfRelocation, type ElfSection, type ElfSymbol, Machine, SectionType } from "./records.js";

const SYMBOL_TYPES: readonly ElfSymbol["type"][] = [
  "none",
  "object",
  "function",
  "section",
  "file",
  "object",
  "tls",
];
const SPECIAL_PLACEMENTS = new Map<number, ElfSymbol["placement"]>([
  [0, "undefined"],
  [0xfff1, "absolute"],
  [0xfff2, "common"],
]);
const RELOCATION_WORDS = new Map<number, number>([
  [SectionType.rel, 2],
  [SectionType.rela, 3],
]);

/** Decodes a table of names as a whole where it can, which is much quicker than name by name. */
function nameFinder(table: ByteReader): (offset: number) => string {
  const isShort = table.bytes.length <= LIMITS.textFileBytes;
  const text = isShort && isAscii(table.bytes) ? table.bytes.toString("latin1") : "";
  return (offset) => {
    const end = text.indexOf("\0", offset);
    return end < 0 ? table.textAt(offset) : text.slice(offset, end);
  };
}

/** A linked or relocatable ELF file, 32 or 64 bit, of either byte order. Tables are read on first use. */
export class ElfFile {
  readonly header: ElfHeaders;
  readonly sections: readonly ElfSection[];

  constructor(
    private readonly bytes: Buffer,
    readonly path: string,
  ) {
    this.header = readHeaders(bytes, path);
    this.sections = this.header.sections;
  }

  section(name: string): ElfSection | undefined {
    return this.sections.find((section) => section.name === name);
  }

  /** The section's bytes as the file holds them; none for NOBITS. */
  contents(section: ElfSection): Buffer {
    if (section.type === SectionType.nobits) return Buffer.alloc(0);
    return this.readerOver(this.bytes, section).seek(section.offset).take(section.size);
  }

  reader(section: ElfSection): ByteReader {
    return this.readerOver(this.contents(section), section);
  }

  /** In table order, with the null symbol at index 0. Empty for a stripped file. */
  readonly symbols: () => readonly ElfSymbol[] = lazy(() => this.readSymbols());

  /** The relocations that apply to `target`. */
  relocations(target: ElfSection): ElfRelocation[] {
    return (this.relocationTables().get(target.index) ?? []).flatMap((table) => this.readRelocations(table));
  }

  /** Fails now where reading any section, symbol or relocation would fail later. */
  verify(): void {
    this.symbols();
    for (const section of this.sections.slice(1)) {
      const reader = this.reader(section);
      const words = RELOCATION_WORDS.get(section.type);
      if (words && section.size % (words * (this.header.is64Bit ? 8 : 4)) !== 0)
        reader.fail("it was cut short");
    }
  }

  private readonly relocationTables = lazy(() =>
    groupBy(
      this.sections.filter(({ type }) => RELOCATION_WORDS.has(type)),
      (table) => table.info,
    ),
  );

  private readerOver(bytes: Buffer, section: ElfSection): ByteReader {
    return new ByteReader(bytes, this.header.littleEndian, `${this.path}: section ${section.name}`);
  }

  private readSymbols(): ElfSymbol[] {
    const table = this.sections.find(({ type }) => type === SectionType.symtab);
    if (!table) return [];
    const { is64Bit, machine } = this.header;
    const reader = this.reader(table);
    const names = this.reader(this.sections[table.link] ?? reader.fail("it has no table of names"));
    const extendedTable = this.sections.find(({ type }) => type === SectionType.symtabShndx);
    const extended = extendedTable && this.reader(extendedTable);
    const count = Math.floor(table.size / (is64Bit ? 24 : 16));
    if (count > LIMITS.elfSymbols)
      reader.fail(`it claims ${count} symbols; the limit is ${LIMITS.elfSymbols}`);

    const nameAt = nameFinder(names);
    const symbols: ElfSymbol[] = [];
    let file: string | undefined;
    for (let index = 0; index < count; index++) {
      const name = nameAt(reader.u32());
      let value = is64Bit ? 0 : reader.u32();
      let size = is64Bit ? 0 : reader.u32();
      const info = reader.u8();
      reader.skip(1);
      const sectionIndex = reader.u16();
      if (is64Bit) [value, size] = [reader.u64(), reader.u64()];

      const type = SYMBOL_TYPES[info & 0xf] ?? "other";
      const binding = info >> 4 === 0 ? "local" : info >> 4 === 2 ? "weak" : "global";
      const placement = SPECIAL_PLACEMENTS.get(sectionIndex) ?? "section";
      const owner =
        sectionIndex === EXTENDED_INDEX && extended ? extended.seek(index * 4).u32() : sectionIndex;
      const thumb = machine === Machine.arm && type === "function" && value % 2 === 1;
      if (type === "file") file = name || undefined;
      symbols.push({
        name,
        address: thumb ? value - 1 : value,
        size,
        thumb,
        type,
        binding,
        placement,
        section: placement === "section" ? this.sections[owner] : undefined,
        file: binding === "local" ? file : undefined,
      });
    }
    return symbols;
  }

  private readRelocations(table: ElfSection): ElfRelocation[] {
    const { is64Bit } = this.header;
    const symbols = this.symbols();
    const reader = this.reader(table);
    const relocations: ElfRelocation[] = [];
    while (reader.remaining > 0) {
      const offset = readWord(reader, is64Bit);
      const info = readWord(reader, is64Bit);
      const typeRange = is64Bit ? 2 ** 32 : 2 ** 8;
      const addend = table.type === SectionType.rel ? undefined : is64Bit ? reader.i64() : reader.i32();
      relocations.push({
        offset,
        type: info % typeRange,
        symbol: symbols[Math.floor(info / typeRange)],
        addend,
      });
    }
    return relocations;
  }
}
