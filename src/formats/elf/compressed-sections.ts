import { ByteReader } from "../byte-reader.js";
import { type Compression, decompressed } from "../decompress.js";
import type { ElfFile } from "./elf-file.js";
import { readWord } from "./headers.js";
import { type ElfSection, hasFlag, SectionFlag } from "./records.js";

const COMPRESSIONS: Record<number, Compression> = { 1: "zlib", 2: "zstd" };

/** A reader of the section's plain bytes, whether it is stored plain, as SHF_COMPRESSED or as `.zdebug_*`. */
export function plainReader(elf: ElfFile, section: ElfSection): ByteReader {
  const reader = elf.reader(section);
  if (hasFlag(section, SectionFlag.compressed)) {
    const { is64Bit } = elf.header;
    const compression = COMPRESSIONS[reader.u32()] ?? reader.fail("its kind of compression is not known");
    if (is64Bit) reader.skip(4);
    const size = readWord(reader, is64Bit);
    readWord(reader, is64Bit);
    return decompressed(reader, compression, size);
  }
  if (section.name.startsWith(".zdebug") && reader.bytes.toString("latin1", 0, 4) === "ZLIB") {
    const size = new ByteReader(reader.take(12), false, reader.origin).seek(4).u64();
    return decompressed(reader, "zlib", size);
  }
  return reader;
}
