import type { ByteReader } from "../byte-reader.js";

export interface LtoSymbol {
  /** Mangled. */
  name: string;
  defined: boolean;
  weak: boolean;
  common: boolean;
  /** Recorded since GCC 10. */
  kind?: "function" | "variable";
  /** The signature of its COMDAT group. */
  comdat?: string;
  /** GCC's number for its declaration. */
  slot: number;
}

const Linkage = { defined: 0, weakDefined: 1, undefined: 2, weakUndefined: 3, common: 4 } as const;
const KINDS = [undefined, "function", "variable"] as const;
const KINDS_VERSION = 1;

/**
 * Reads `.gnu.lto_.symtab`, which GCC writes for the linker plugin in the byte order of its host.
 * @param kinds `.gnu.lto_.ext_symtab`: a version, then two bytes for each symbol
 */
export function readLtoSymbols(table: ByteReader, kinds: ByteReader | undefined): LtoSymbol[] {
  const hasKinds = kinds?.u8() === KINDS_VERSION;
  const symbols: LtoSymbol[] = [];
  while (table.remaining > 0) {
    const name = table.text();
    const comdat = table.text() || undefined;
    const linkage = table.u8();
    if (linkage > Linkage.common) table.fail(`the symbol ${name} is of the unknown kind ${linkage}`);
    // Its visibility, and a size that only common symbols have.
    table.skip(9);
    symbols.push({
      name,
      defined: linkage !== Linkage.undefined && linkage !== Linkage.weakUndefined,
      weak: linkage === Linkage.weakDefined || linkage === Linkage.weakUndefined,
      common: linkage === Linkage.common,
      kind: hasKinds ? KINDS[kinds.take(2).readUInt8()] : undefined,
      comdat,
      slot: table.take(4).readUInt32LE(),
    });
  }
  return symbols;
}
