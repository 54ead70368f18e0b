// An ELF file's symbol table goes in, and its symbols come out. Each is made once, when it is first asked for.
import { isAscii } from "node:buffer";
import { LIMITS } from "../../util/limits.js";
import type { ByteReader } from "../byte-reader.js";
import { type ElfHeaders, EXTENDED_INDEX } from "./headers.js";
import { type ElfSection, type ElfSymbol, Machine, SectionType } from "./records.js";

const TYPES: readonly ElfSymbol["type"][] = [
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
/** The bytes of an entry, and the offsets of its fields after the name. */
const ENTRY_32 = { length: 16, value: 4, size: 8, info: 12, section: 14 };
const ENTRY_64 = { length: 24, value: 8, size: 16, info: 4, section: 6 };
const [DOLLAR, LETTER_D, LETTER_T] = [0x24, 0x64, 0x74];

export class SymbolTable {
  private readonly entries: DataView;
  private readonly entry: typeof ENTRY_32;
  private readonly names: ByteReader;
  /** The names as a whole, where they can be decoded so, which is much quicker than name by name. */
  private readonly text: string;
  private readonly extended: ByteReader | undefined;
  private readonly made: (ElfSymbol | undefined)[];

  constructor(
    private readonly header: ElfHeaders,
    table: ElfSection,
    readerOf: (section: ElfSection) => ByteReader,
  ) {
    const { sections, is64Bit } = header;
    const reader = readerOf(table);
    const { buffer, byteOffset, length } = reader.bytes;
    this.entries = new DataView(buffer, byteOffset, length);
    this.entry = is64Bit ? ENTRY_64 : ENTRY_32;
    this.names = readerOf(sections[table.link] ?? reader.fail("it has no table of names"));
    const extended = sections.find(({ type }) => type === SectionType.symtabShndx);
    this.extended = extended && readerOf(extended);
    const count = Math.floor(length / this.entry.length);
    if (count > LIMITS.elfSymbols)
      reader.fail(`it claims ${count} symbols; the limit is ${LIMITS.elfSymbols}`);
    const { bytes } = this.names;
    this.text = bytes.length <= LIMITS.textFileBytes && isAscii(bytes) ? bytes.toString("latin1") : "";
    this.made = new Array<ElfSymbol | undefined>(count);
  }

  all(): ElfSymbol[] {
    return this.read(true);
  }

  named(): ElfSymbol[] {
    return this.read(false);
  }

  private read(withMarks: boolean): ElfSymbol[] {
    const { made } = this;
    const symbols: ElfSymbol[] = [];
    let file: string | undefined;
    for (let index = 0; index < made.length; index++) {
      if (!withMarks && this.isMark(index * this.entry.length)) continue;
      const symbol = (made[index] ??= this.symbolAt(index, file));
      if (symbol.type === "file") file = symbol.name || undefined;
      symbols.push(symbol);
    }
    return symbols;
  }

  private isMark(at: number): boolean {
    const { entries, entry } = this;
    if (entries.getUint8(at + entry.info) !== 0 || entries.getUint16(at + entry.section) === EXTENDED_INDEX)
      return false;
    const { bytes } = this.names;
    const name = entries.getUint32(at, this.header.littleEndian);
    const letter = bytes[name + 1];
    return (
      bytes[name] === DOLLAR &&
      (letter === LETTER_T || letter === LETTER_D) &&
      bytes[name + 2] === 0 &&
      this.wordAt(at + entry.size) === 0
    );
  }

  /** Rounded above 2^53, which no firmware address reaches. */
  private wordAt(at: number): number {
    const { is64Bit, littleEndian } = this.header;
    return is64Bit
      ? Number(this.entries.getBigUint64(at, littleEndian))
      : this.entries.getUint32(at, littleEndian);
  }

  /** @param file the name of the last file symbol before it */
  private symbolAt(index: number, file: string | undefined): ElfSymbol {
    const { entries, entry, extended, text } = this;
    const { littleEndian, machine, sections } = this.header;
    const at = index * entry.length;
    const start = entries.getUint32(at, littleEndian);
    const end = text.indexOf("\0", start);
    const name = end < 0 ? this.names.textAt(start) : text.slice(start, end);
    const value = this.wordAt(at + entry.value);
    const info = entries.getUint8(at + entry.info);
    const sectionIndex = entries.getUint16(at + entry.section, littleEndian);

    const type = TYPES[info & 0xf] ?? "other";
    const binding = info >> 4 === 0 ? "local" : info >> 4 === 2 ? "weak" : "global";
    const placement = SPECIAL_PLACEMENTS.get(sectionIndex) ?? "section";
    const owner = sectionIndex === EXTENDED_INDEX && extended ? extended.seek(index * 4).u32() : sectionIndex;
    const thumb = machine === Machine.arm && type === "function" && value % 2 === 1;
    return {
      name,
      address: thumb ? value - 1 : value,
      size: this.wordAt(at + entry.size),
      thumb,
      type,
      binding,
      placement,
      section: placement === "section" ? sections[owner] : undefined,
      file: binding !== "local" ? undefined : type === "file" ? name || undefined : file,
    };
  }
}
