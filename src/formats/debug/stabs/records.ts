import type { ByteReader } from "../../byte-reader.js";

export const StabType = {
  header: 0x00,
  globalVariable: 0x20,
  function: 0x24,
  functionCode: 0x2e,
  line: 0x44,
  sourceFile: 0x64,
  beginInclude: 0x82,
  lineFile: 0x84,
  excludedInclude: 0xc2,
} as const;

export interface Stab {
  type: number;
  /** For lines, functions and variables, the line number. */
  description: number;
  value: number;
  text: string;
}

const RECORD_BYTES = 12;

export function* readStabs(records: ByteReader, strings: ByteReader): Generator<Stab> {
  let base = 0;
  let nextBase = 0;
  while (records.remaining >= RECORD_BYTES) {
    const textOffset = records.u32();
    const type = records.u8();
    records.skip(1);
    const description = records.u16();
    const value = records.u32();
    // Where the linker did not merge the strings, each header opens a new part of them.
    if (type === StabType.header) [base, nextBase] = [nextBase, nextBase + value];
    else yield { type, description, value, text: textOffset === 0 ? "" : strings.textAt(base + textOffset) };
  }
}
