// What the page tells of one symbol besides its size and its links: its source line and its findings.
import { demangle, plainName, templateName } from "../../formats/demangle/demangle.js";
import { lineReader } from "../../load/source-files.js";
import type { Finding } from "../../model/findings.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { allPieces, isNamed, nameOf } from "../../model/lookup.js";
import { definitionOf } from "../../model/places.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { appendTo, unique } from "../../util/collections.js";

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
function spellingsOf({ symbol, aliases }: Piece): string[] {
  const readable = [symbol, ...aliases].map(demangle);
  const plain = readable.map((name) => withoutCloneSuffix(plainName(name)));
  return unique([
    symbol,
    ...aliases,
    ...readable,
    ...readable.map(withoutCloneSuffix),
    ...plain,
    ...plain.map(templateName),
  ]);
}

/** For each finding, the indices in `allPieces` of the symbols that it is about. */
export function symbolsOfFindings(firmware: Firmware, findings: readonly Finding[]): number[][] {
  const subjects = new Set(findings.map(({ subject }) => subject));
  const found = new Map<string, number[]>();
  allPieces(firmware).forEach((piece, index) => {
    for (const name of subjects.size > 0 && isNamed(piece) ? spellingsOf(piece) : [])
      if (subjects.has(name)) appendTo(found, name, index);
  });
  return findings.map(({ subject }) => found.get(subject) ?? []);
}
