import { lazy } from "../../../util/lazy.js";
import type { ByteReader } from "../../byte-reader.js";
import type { SourceLocation } from "../debug-info.js";
import { sourcePath } from "../source-path.js";
import { Attribute } from "./constants.js";
import { type Encoding, readExtent, readNumber, skipValue } from "./forms.js";
import { type LineProgramHeader, type LineSequence, runLineProgram } from "./line-program.js";
import type { Unit } from "./unit.js";

export interface LineTable {
  /** None for a file number that names no file. Line 0 is no line. */
  location(file: number | undefined, line: number | undefined): SourceLocation | undefined;
  /** By number; undefined where a number names none. */
  files(): readonly (string | undefined)[];
  sequences(): readonly LineSequence[];
}

interface PathEntry {
  path: string;
  folder: number;
}

interface Paths {
  folders: PathEntry[];
  files: PathEntry[];
}

const Content = { path: 1, folder: 2 } as const;

export function readLineTable(unit: Unit, offset: number): LineTable {
  const section = unit.sections.line();
  const { end, offsetSize } = readExtent(section.seek(offset));
  const reader = section.fork(section.position, end);
  const version = reader.u16();
  if (version < 2 || version > 5) reader.fail(`the table at offset ${offset} has version ${version}`);
  if (version === 5) reader.skip(2);
  const programStart = reader.unsigned(offsetSize) + reader.position;
  const header = readProgramHeader(reader, version);
  const encoding = { version, offsetSize, addressSize: unit.header.addressSize };
  const { folders, files } =
    version === 5
      ? {
          folders: readDescribedPaths(reader, unit, encoding),
          files: readDescribedPaths(reader, unit, encoding),
        }
      : readPlainPaths(reader);

  const workingFolder = unit.root.text(Attribute.compDir);
  const fullPaths = files.map(({ path, folder }) =>
    lazy(() => {
      // Folder 0 is the working folder itself, which may be a relative path.
      const parent = folder === 0 ? undefined : folders[folder]?.path;
      return path && sourcePath(workingFolder ?? folders[0]?.path, sourcePath(parent, path));
    }),
  );
  return {
    location(number, line) {
      const file = fullPaths[number ?? -1]?.();
      if (!file || file.endsWith("<built-in>")) return undefined;
      return line ? { file, line } : { file };
    },
    files: lazy(() => fullPaths.map((path) => path() || undefined)),
    sequences: lazy(() => runLineProgram(reader.seek(programStart), header)),
  };
}

function readProgramHeader(reader: ByteReader, version: number): LineProgramHeader {
  const instructionLength = reader.u8();
  reader.skip(version >= 4 ? 2 : 1);
  const lineBase = (reader.u8() << 24) >> 24;
  const lineRange = reader.u8();
  const opcodeBase = reader.u8();
  if (lineRange === 0 || opcodeBase === 0) reader.fail("a table's header is not valid");
  return { instructionLength, lineBase, lineRange, opcodeBase, operandCounts: reader.take(opcodeBase - 1) };
}

/** Before DWARF 5, both lists count from 1. */
function readPlainPaths(reader: ByteReader): Paths {
  const folders = [{ path: "", folder: 0 }];
  for (let path = reader.text(); path; path = reader.text()) folders.push({ path, folder: 0 });
  const files = [{ path: "", folder: 0 }];
  for (let path = reader.text(); path; path = reader.text()) {
    files.push({ path, folder: reader.uleb() });
    reader.uleb();
    reader.uleb();
  }
  return { folders, files };
}

function readDescribedPaths(reader: ByteReader, unit: Unit, encoding: Encoding): PathEntry[] {
  const fields = Array.from({ length: reader.u8() }, () => ({ content: reader.uleb(), form: reader.uleb() }));
  const count = reader.uleb();
  if (count > reader.remaining) reader.fail(`a table claims ${count} paths`);
  return Array.from({ length: count }, () => {
    const entry = { path: "", folder: 0 };
    for (const { content, form } of fields) {
      if (content === Content.path) entry.path = unit.readText(reader, form, encoding) ?? "";
      else if (content === Content.folder) entry.folder = readNumber(reader, form, encoding) ?? 0;
      else skipValue(reader, form, encoding);
    }
    return entry;
  });
}
