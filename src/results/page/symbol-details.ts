// What the page tells of one symbol besides its size and its links: its source line and its findings.
import type { ReportSymbol } from "../../analysis/sizes/types.js";
import { plainName, templateName } from "../../formats/demangle/demangle.js";
import { lineReader } from "../../load/source-files.js";
import type { Finding } from "../../model/findings.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { definitionOf } from "../../model/places.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";

export interface SymbolPlace {
  /** Where it is written, which may be a header. */
  file?: string;
  line?: number;
  /** The text of that line, where the file is at hand. */
  sourceLine?: string;
}

const LONGEST_SOURCE_LINE = 200;

export function placeFinder(firmware: Firmware): (piece: Piece) => SymbolPlace {
  const lineOf = lineReader(firmware.inputs.elf ?? firmware.inputs.map ?? "");
  return (piece) => {
    const location = isNamed(piece) ? definitionOf(firmware, piece)?.location : undefined;
    if (!location?.line) return { file: location?.file };
    const { file, line } = location;
    return {
      file,
      line,
      sourceLine: lineOf(file, line, plainName(nameOf(piece)))?.slice(0, LONGEST_SOURCE_LINE),
    };
  };
}

/** The ways in which a finding's subject may spell a symbol. */
function spellingsOf({ name, mangled = name, aliases }: ReportSymbol): string[] {
  const readable = [name, ...aliases];
  const plain = readable.map((each) => withoutCloneSuffix(plainName(each)));
  return [mangled, ...readable, ...readable.map(withoutCloneSuffix), ...plain, ...plain.map(templateName)];
}

/** For each finding, the indices of the symbols that it is about. */
export function symbolsOfFindings(
  symbols: readonly ReportSymbol[],
  findings: readonly Finding[],
): number[][] {
  const found = new Map(findings.map(({ subject }) => [subject, new Set<number>()]));
  symbols.forEach((symbol, index) => {
    if (symbol.kind !== "function" && symbol.kind !== "variable") return;
    for (const name of spellingsOf(symbol)) found.get(name)?.add(index);
  });
  return findings.map(({ subject }) => [...(found.get(subject) ?? [])]);
}
