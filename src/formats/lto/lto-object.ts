import { lazy } from "../../util/lazy.js";
import type { ElfFile } from "../elf/elf-file.js";
import type { ElfSection } from "../elf/records.js";
import { silently } from "../tolerate.js";
import { type PlacedVariable, readPlacedVariables } from "./placed-variables.js";
import { type LtoSymbol, readLtoSymbols } from "./symbols.js";

/** What an object compiled with `-flto` tells of itself, before the link changes anything. */
export interface LtoObject {
  /** It holds no machine code, so its ELF sections and symbols say nothing. */
  slim: boolean;
  /** Global symbols only, defined or needed. */
  symbols: readonly LtoSymbol[];
  /** The variables that name their section. One that is not listed may still do so, in another GCC's format. */
  placedVariables(): readonly PlacedVariable[];
}

const PREFIX = ".gnu.lto_";
const SYMBOL_TABLE = /^\.gnu\.lto_\.symtab(\.[0-9a-f]+)?$/;

/** None for an object that was compiled without `-flto`. */
export function readLtoObject(elf: ElfFile): LtoObject | undefined {
  const sections = new Map<string, ElfSection>();
  for (const section of elf.sections) {
    if (section.name.startsWith(PREFIX)) sections.set(section.name.slice(PREFIX.length), section);
  }
  // `ld -r` joins several compilations, whose sections differ in a suffix.
  const compilations = [...sections.values()].flatMap((table) => {
    const match = SYMBOL_TABLE.exec(table.name);
    if (!match) return [];
    const suffix = match[1] ?? "";
    const kinds = sections.get(`.ext_symtab${suffix}`);
    return [{ suffix, symbols: readLtoSymbols(elf.reader(table), kinds && elf.reader(kinds)) }];
  });
  if (compilations.length === 0) return undefined;
  return {
    slim: elf.symbols().some(({ name }) => name.endsWith("__gnu_lto_slim")),
    symbols: compilations.flatMap(({ symbols }) => symbols),
    placedVariables: lazy(() =>
      compilations.flatMap((each) => silently(() => readPlacedVariables({ elf, sections, ...each })) ?? []),
    ),
  };
}
