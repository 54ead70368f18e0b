import { groupBy } from "../../util/collections.js";
import { lazy } from "../../util/lazy.js";
import { ByteReader } from "../byte-reader.js";
import { type ElfHeaders, readHeaders, readWord } from "./headers.js";
import { type ElfRelocation, type ElfSection, type ElfSymbol, SectionType } from "./records.js";
import { SymbolTable } from "./symbol-table.js";

const RELOCATION_WORDS = new Map<number, number>([
  [SectionType.rel, 2],
  [SectionType.rela, 3],
]);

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
    this.requireInFile(section);
    return this.bytes.subarray(section.offset, section.offset + section.size);
  }

  reader(section: ElfSection): ByteReader {
    return this.readerOver(this.contents(section), section);
  }

  /** In table order, with the null symbol at index 0. Empty for a stripped file. */
  readonly symbols: () => readonly ElfSymbol[] = lazy(() => this.symbolTable()?.all() ?? []);

  /** Without the plain `$t` and `$d`, which are most of an ARM program's symbols. */
  readonly namedSymbols: () => readonly ElfSymbol[] = lazy(() => this.symbolTable()?.named() ?? []);

  /** The relocations that apply to `target`. */
  relocations(target: ElfSection): ElfRelocation[] {
    return (this.relocationTables().get(target.index) ?? []).flatMap((table) => this.readRelocations(table));
  }

  /** Fails now where reading any section, symbol or relocation would fail later. */
  verify(): void {
    this.symbols();
    for (const section of this.sections.slice(1)) {
      this.requireInFile(section);
      const words = RELOCATION_WORDS.get(section.type);
      if (words && section.size % (words * (this.header.is64Bit ? 8 : 4)) !== 0)
        this.reader(section).fail("it was cut short");
    }
  }

  private readonly symbolTable = lazy(() => {
    const table = this.sections.find(({ type }) => type === SectionType.symtab);
    return table && new SymbolTable(this.header, table, (section) => this.reader(section));
  });

  private readonly relocationTables = lazy(() =>
    groupBy(
      this.sections.filter(({ type }) => RELOCATION_WORDS.has(type)),
      (table) => table.info,
    ),
  );

  private requireInFile(section: ElfSection): void {
    const { type, offset, size } = section;
    if (type !== SectionType.nobits && offset + size > this.bytes.length)
      this.readerOver(this.bytes, section).seek(offset).skip(size);
  }

  private readerOver(bytes: Buffer, section: ElfSection): ByteReader {
    return new ByteReader(bytes, this.header.littleEndian, `${this.path}: section ${section.name}`);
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
