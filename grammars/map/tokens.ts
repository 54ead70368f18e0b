// One token is one row of the map, wrapped or not:
//
//   .text           0x08000040      0x1c4                        OutputSection
//    *(.text .text.*)                                            Pattern
//    .text.uart_write                                            InputSection, wrapped
//                   0x08000040       0x2c obj/uart.o
//                   0x08000040                uart_write         Symbol
//    *fill*         0x0800006c        0x4                        Fill
//                   0x08000204                _etext = .         Assignment
//
// ld translates its headings, so rows are known by their shape and never by their words.
import { createToken, type IMultiModeLexerDefinition, type IToken, Lexer, type TokenType } from "chevrotain";

const raw = String.raw;
const HEX = "0x([0-9a-fA-F]+)";
const WORD = raw`[^ \n]+`;
/** Words with single spaces between them; a wider gap ends the column. */
const NAME = `(${WORD}(?: ${WORD})*?)`;
const GAP = raw`(?: *\n)? +`;
const REST = raw`([^ \n].*)`;
const END = raw` *\n`;
const DATA_KEYWORD = "(?:BYTE|SHORT|LONG|S?QUAD|ASCIZ|RELOC) ";
const ASSIGNMENT_START = raw`(?:PROVIDE(?:_HIDDEN)?|HIDDEN|ASSERT) \(|[^ \n(]+ [-+*/&|^<>]*= `;
const FILE_COLUMN = 50;

const CROSS_REFERENCE_ROW = raw`(?:[^ \n].{${FILE_COLUMN - 2},}?| {${FILE_COLUMN - 1}}) [^ \n].*\n|${WORD} {8,}[^ \n].*\n`;

export const DEBUG_NAME = raw`\.(?:z?debug|stab|comment|ARM\.attributes|xt\.)`;
export const INPUT_SECTION_ROW = raw` ${NAME}${GAP}${HEX} +${HEX} (?!${DATA_KEYWORD})${REST}\n(?: {17,}${HEX} \(.*\n)?`;

interface RowOptions {
  skip?: boolean;
  nextMode?: string;
}

function row(name: string, source: string, { skip, nextMode }: RowOptions = {}): TokenType {
  return createToken({
    name,
    pattern: new RegExp(source, "y"),
    ...(skip && { group: Lexer.SKIPPED }),
    ...(nextMode !== undefined && { push_mode: nextMode }),
  });
}

/** The groups of the token's pattern, from index 1. */
export function fieldsOf(token: IToken): readonly (string | undefined)[] {
  return token.payload as RegExpExecArray;
}

export const Blank = row("Blank", END);
export const Text = row("Text", raw`[^\n]*\n`);
const SkippedBlank = row("SkippedBlank", END, { skip: true });

export const ArchiveMember = row(
  "ArchiveMember",
  raw`(?:${NAME} *\n {30}|([^ \n].{0,26}?(?:\)|\.o|\.obj)) {2,})([^ \n].*\))${END}`,
);
export const CommonSymbol = row("CommonSymbol", raw`(?!\.)${NAME}${GAP}${HEX} {2,}(?!0x)${REST}\n`);
export const RegionHeading = row(
  "RegionHeading",
  raw`(?<=\n {0,8}\n)[^ \n].*\n(?=(?: *[^ \n].*\n){0,2000}?\*default\* )`,
  { nextMode: "regions" },
);
/** Last as a rule, but first where the script's first lines needed it. */
const DefaultRegion = row("DefaultRegion", raw`\*default\* .*\n`, { skip: true });
export const MemoryMapHeading = row("MemoryMapHeading", raw`(?:${END})+(?:(?!LOAD )[^ \n].*\n)?`, {
  nextMode: "memoryMap",
});
export const Region = row("Region", raw`${NAME} +${HEX} +${HEX}((?: +[!a-zA-Z]+)*)${END}`);

/** Tells which object each DWARF unit came from, and which objects a compiler made. */
export const DebugUnitRows = row(
  "DebugUnitRows",
  raw`(?: \.(?:debug_info|comment) +0x\w+ +0x\w+ .*\n(?: {17,}0x.*\n)?){1,500}`,
);
/** Most of a map with `-g`. Taken in runs, and never looked at. */
const DebugRows = row(
  "DebugRows",
  raw`(?: ${DEBUG_NAME}[^ \n]*${GAP}0x\w+ +0x.*\n(?: {17,}0x.*\n)?){1,500}`,
  { skip: true },
);
export const Fill = row("Fill", raw` \*fill\* +${HEX} +${HEX}(?: +\w+)?${END}`);
export const InputSection = row("InputSection", raw`(?! (?:${DEBUG_NAME}|\*fill\* ))${INPUT_SECTION_ROW}`);
export const DiscardedRows = row("DiscardedRows", `(?:${INPUT_SECTION_ROW}){1,200}`);
export const Data = row("Data", raw` {16}${HEX} +${HEX} (${DATA_KEYWORD}.*)\n`);
export const Assignment = row(
  "Assignment",
  raw` {16}(?:\[?${HEX}\]?|\[!provide\]|\[unresolved\]|\*undef\*) +(?=${ASSIGNMENT_START})${REST}\n`,
);
export const Symbol = row(
  "Symbol",
  raw` {16}${HEX} {8,}(?!0x\w+ |${ASSIGNMENT_START})(?:\(local\) )?${REST}\n`,
);
export const Pattern = row("Pattern", raw` (?!.*  [^ \n])([^ \n].*\))${END}`);
export const Load = row("Load", raw`LOAD ${REST}\n`);
export const Output = row("Output", raw`OUTPUT\((.*) (${WORD})\)${END}`);
const Directive = row(
  "Directive",
  raw`(?:(?:START|END) (?:GROUP|LIB)|TARGET\(.*|INSERT (?:AFTER|BEFORE) .*| FILL mask 0x\w+| CONSTRUCTORS| CREATE_OBJECT_SYMBOLS)${END}`,
  { skip: true },
);
export const OutputSection = row(
  "OutputSection",
  raw`${NAME}${GAP}${HEX} +${HEX}(?: +[^ \n][^\n]{0,60}?${HEX})?${END}`,
);
export const CrossReferenceHeading = row(
  "CrossReferenceHeading",
  raw`[^ \n].*\n${END}(?:${WORD} ){1,3} {20,}(?!0x)${WORD}${END}`,
  { nextMode: "crossReferences" },
);
/** "Address of section .data set to 0x800100" */
export const FixedAddress = row("FixedAddress", raw`(?!.*  )([^ \n].* .*)${HEX}${END}`);
export const EmptyOutputSection = row("EmptyOutputSection", raw`(?<=\n {0,8}\n)(${WORD})${END}`);
/** `--print-memory-usage` follows a map on standard output. */
const MemoryUsage = row("MemoryUsage", raw`Memory region  +Used Size.*\n(?:.*: +\d+ [KMG]?B .*\n){0,2000}`, {
  skip: true,
});
/** `--stats` ends a map with lines that all start with one word. */
const Statistics = row("Statistics", raw`Stats: .*\n`, { skip: true });
export const CrossReferenceRows = row(
  "CrossReferenceRows",
  `(?:(?!Memory region  |Stats: )(?:${CROSS_REFERENCE_ROW})){1,200}`,
);

export const LEXER_MODES: IMultiModeLexerDefinition = {
  defaultMode: "preamble",
  modes: {
    preamble: [DebugRows, DiscardedRows, Blank, RegionHeading, ArchiveMember, CommonSymbol, Text],
    regions: [DefaultRegion, Region, MemoryMapHeading, Text],
    // The commonest rows come first, because each pattern that fails costs time.
    memoryMap: [
      InputSection,
      Symbol,
      Fill,
      DebugUnitRows,
      DebugRows,
      Assignment,
      Data,
      Pattern,
      SkippedBlank,
      Load,
      Output,
      Directive,
      Statistics,
      OutputSection,
      CrossReferenceHeading,
      MemoryUsage,
      EmptyOutputSection,
      FixedAddress,
      Text,
    ],
    crossReferences: [MemoryUsage, Statistics, CrossReferenceRows, SkippedBlank, Text],
  },
};
