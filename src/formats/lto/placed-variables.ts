// GCC does not document these streams, and changes them. This reads only what GCC 5 to 12 have in common,
// and yields nothing for a layout that it does not recognise.

import { ByteReader } from "../byte-reader.js";
import { compressionOf, decompressed } from "../decompress.js";
import type { ElfFile } from "../elf/elf-file.js";
import type { ElfSection } from "../elf/records.js";
import type { LtoSymbol } from "./symbols.js";

export interface PlacedVariable {
  section: string;
  /** Known for a global variable, and since GCC 10 for a static array or struct with an initialiser. */
  symbol?: string;
}

interface Compilation {
  elf: ElfFile;
  /** By name, without `.gnu.lto_`. */
  sections: ReadonlyMap<string, ElfSection>;
  suffix: string;
  symbols: readonly LtoSymbol[];
}

const NUMBER = String.raw`[\x80-\xff]{0,4}[\0-\x7f]`;
const FLAGS = String.raw`[\x80-\xff]{1,9}[\0-\x7f]`;
const NAME = "[!-~]{1,4096}";
/** The tag 5, the variable's order, its declaration's index, flags, its COMDAT group if any, and its section. */
const VARIABLE_RECORD = String.raw`\x05(${NUMBER})(${NUMBER})${FLAGS}(?:\0|${NAME}\0${NUMBER})(${NAME})\0`;
/** The last word of the header of `.decls`. */
const HEADER_END = 0xffffffff;
const HEADER_WORDS = 8;
/** Before GCC 11, variables have the fourth list of declarations; since then there is only one. */
const DECLARATION_LISTS = 4;

export function readPlacedVariables(compilation: Compilation): PlacedVariable[] {
  const nodes = openStream(compilation, ".symbol_nodes");
  if (!nodes) return [];
  const records = [...nodes.bytes.toString("latin1").matchAll(new RegExp(VARIABLE_RECORD, "g"))];
  if (records.length === 0) return [];
  const byIndex = globalsByIndex(compilation);
  const byOrder = initialisersByOrder(compilation);
  const valueOf = (digits: string): number =>
    new ByteReader(Buffer.from(digits, "latin1"), true, nodes.origin).uleb();
  // A declaration may name the section too.
  const foreign = new Set(compilation.symbols.filter(({ defined }) => !defined).map(({ name }) => name));
  return records
    .map(([, order = "", index = "", section = ""]) => ({
      section,
      symbol: byIndex.get(valueOf(index)) ?? byOrder.get(valueOf(order)),
    }))
    .filter(({ symbol }) => symbol === undefined || !foreign.has(symbol));
}

function openStream({ elf, sections, suffix }: Compilation, name: string): ByteReader | undefined {
  const section = sections.get(name + suffix);
  if (!section) return undefined;
  const { bytes, origin } = elf.reader(section);
  // Numbers are in the byte order of the compiler's host, not the target's.
  return decompressed(new ByteReader(bytes, true, origin), compressionOf(bytes));
}

/** A record holds an index into a list of declarations, whose items are the slots of the symbol table. */
function globalsByIndex(compilation: Compilation): Map<number, string> {
  const slots = variableSlots(compilation);
  const names = new Map(compilation.symbols.map(({ slot, name }) => [slot, name]));
  return new Map(
    slots.flatMap((slot, index) => {
      const name = names.get(slot);
      return name === undefined ? [] : [[index, name] as const];
    }),
  );
}

function variableSlots(compilation: Compilation): number[] {
  const reader = openStream(compilation, ".decls");
  if (!reader) return [];
  for (let words = 1; reader.u32() !== HEADER_END; words++) if (words === HEADER_WORDS) return [];
  // The number of scopes, and the function of the first scope, which is the global one.
  reader.skip(8);
  const readList = (): number[] => {
    const count = reader.u32();
    const items = reader.fork(reader.skip(4 * count));
    return Array.from({ length: count }, () => items.u32());
  };
  if (majorVersion(compilation) >= 11) return readList();
  return Array.from({ length: DECLARATION_LISTS }, readList).at(-1) ?? [];
}

/** GCC 10 and later state it in a section of its own. */
function majorVersion({ elf, sections, suffix }: Compilation): number {
  const section = sections.get(`.lto${suffix}`);
  return section ? elf.reader(section).u8() : 0;
}

/** Since GCC 10, an initialiser's section is named `symbol.order`. */
function initialisersByOrder(compilation: Compilation): Map<number, string> {
  const { sections, suffix } = compilation;
  const names = new Map<number, string>();
  if (majorVersion(compilation) < 10) return names;
  for (const name of sections.keys()) {
    if (!name.endsWith(suffix)) continue;
    const [, symbol, order] = /^([^.].*)\.(\d+)$/.exec(name.slice(0, name.length - suffix.length)) ?? [];
    if (symbol !== undefined) names.set(Number(order), symbol);
  }
  return names;
}
