// The source files that the debug data names: which are at hand, and where they name a variable.
import { dirname, join } from "node:path";
import type { Definition, VariableType } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { isToolchainSource, ownDebug } from "../../../model/places.js";
import { unique } from "../../../util/collections.js";
import { lazy, oncePer, oncePerValue } from "../../../util/lazy.js";
import { type Mention, mentionsIn, type Outline, outlineOf, type Shape } from "./mentions.js";

const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*(["<])([^">\n]+)[">]/gm;
/** Where a header that the debug data does not name is looked for, from the folder of each source file. */
const INCLUDE_FOLDERS = [".", "../include", "../inc", "../Inc"];
const MOST_SEARCHES = 100;
const WORD_END = /(?!\w)/y;
/** A comment or a directive may stand between a name and its member. */
const SELECTION = /\s*(?:[./#]|\[\s*[\d/#])/y;
const ALIAS = /\balias_*\s*\(\s*"(\w+)"/g;

export interface Source {
  file: string;
  text: string;
  /** Whether the word is anywhere in the text, comments included. */
  names: (word: string) => boolean;
  /** Whether a member or a constant index may follow the word somewhere. */
  selectsFrom: (word: string) => boolean;
  /** The symbols that its `alias` attributes name. */
  aliased: () => ReadonlySet<string | undefined>;
  outline: () => Outline;
}

/** Whether the text has a word with `sequel` after it. A few are quicker to search for, and many to look up. */
function wordFinder(text: string, sequel: RegExp): (word: string) => boolean {
  const all = lazy(() => new Set(text.match(new RegExp(`\\b\\w+(?=${sequel.source})`, "g"))));
  let searches = 0;
  return (word) => {
    if (++searches > MOST_SEARCHES) return all().has(word);
    if (!/^\w+$/.test(word)) return false;
    for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + word.length)) {
      sequel.lastIndex = at + word.length;
      if (!/\w/.test(text[at - 1] ?? "") && sequel.test(text)) return true;
    }
    return false;
  };
}

const sourcesOf = oncePer((firmware: Firmware) =>
  oncePerValue((file: string): Source | undefined => {
    const text = firmware.source(file);
    if (text === undefined) return undefined;
    return {
      file,
      text,
      names: wordFinder(text, WORD_END),
      selectsFrom: wordFinder(text, SELECTION),
      aliased: lazy(() => new Set([...text.matchAll(ALIAS)].map(([, name]) => name))),
      outline: lazy(() => outlineOf(text)),
    };
  }),
);

export function sourceAt(firmware: Firmware, file: string): Source | undefined {
  return sourcesOf(firmware)(file);
}

export interface Headers {
  found: Source[];
  /** The file includes one of the project's headers that is not at hand. */
  lacksOne: boolean;
}

const includesOf = oncePer(({ text }: Source) =>
  [...text.matchAll(INCLUDE)].map(([, quote, name = ""]) => ({ name, isQuoted: quote === '"' })),
);

const headerFinders = oncePer((firmware: Firmware) => {
  const inFolder = oncePerValue((folder: string) =>
    oncePerValue((name: string) => sourceAt(firmware, join(folder, name))),
  );
  const beside = oncePer(({ file }: Source) => inFolder(dirname(file)));
  const projectFolders = lazy(() =>
    unique(ownUnits(firmware).map(dirname))
      .flatMap((folder) => INCLUDE_FOLDERS.map((each) => join(folder, each)))
      .map(inFolder),
  );
  const inProject = oncePerValue((name: string) => projectFolders().find((folder) => folder(name))?.(name));
  return oncePer((unit: Source): Headers => {
    const used = ownDebug(firmware)?.filesUsedBy(unit.file) ?? [];
    const own = used.filter((file) => !isToolchainSource(file));
    const folders = unique(own.map(dirname)).map(inFolder);
    const elsewhere = oncePerValue((name: string) => folders.find((folder) => folder(name))?.(name));
    const files = new Set([unit, ...own.flatMap((file) => sourceAt(firmware, file) ?? [])]);
    let lacksOne = false;
    for (const file of files) {
      for (const { name, isQuoted } of includesOf(file)) {
        const header =
          beside(file)(name) ?? elsewhere(name) ?? (isQuoted && file === unit ? inProject(name) : undefined);
        if (header) files.add(header);
        else lacksOne ||= file === unit && isQuoted && !used.some((each) => each.endsWith(`/${name}`));
      }
    }
    return { found: [...files].slice(1), lacksOne };
  });
});

/** The project's headers that a source file includes. They are looked for beside those that the debug data names. */
export function headersOf(firmware: Firmware, unit: Source): Headers {
  return headerFinders(firmware)(unit);
}

/** LTO before GCC 8 records no units, so the files of the functions stand in for them. */
const ownUnits = oncePer((firmware: Firmware) => {
  const units = new Set([...(ownDebug(firmware)?.definitions() ?? []).map(({ unit }) => unit)]);
  return [...units].filter((unit) => !isToolchainSource(unit));
});

export function withHeaders(firmware: Firmware, units: readonly Source[]): Source[] {
  return unique(units.flatMap((unit) => [unit, ...headersOf(firmware, unit).found]));
}

/** All the project's files that are at hand. */
export const projectSources: (firmware: Firmware) => Source[] = oncePer((firmware: Firmware) =>
  withHeaders(
    firmware,
    ownUnits(firmware).flatMap((unit) => sourceAt(firmware, unit) ?? []),
  ),
);

/**
 * The source files in which the compiler sees a variable's value, its own first.
 * @param isShared other files may see it
 */
export function unitsSeeing(
  firmware: Firmware,
  { unit, external }: Definition,
  isShared = firmware.lto,
): string[] {
  const own = unit === undefined ? [] : [unit];
  // LTO before GCC 8 describes a global as static.
  const isStatic = !external && unit !== undefined && ownDebug(firmware)?.producers().has(unit) === true;
  return isShared && !isStatic ? unique([...own, ...ownUnits(firmware)]) : own;
}

export function shapeOf(type: VariableType | undefined): Shape {
  const path = type?.fieldAt(0)?.path;
  return !path ? "scalar" : path.startsWith("[") ? "array" : "struct";
}

/** Whether a line of a file is where the variable is defined. STABS may give the line without the file. */
export function isDefinedAt({ location, bareLine, unit }: Definition, file: string, line: number): boolean {
  return location
    ? location.file === file && location.line === line
    : (unit ?? file) === file && bareLine === line;
}

/** Where a file names the variable, but for its definition and its `extern` declarations. */
export function mentionsOf(variable: Definition, source: Source, shape: Shape): Mention[] {
  if (!source.names(variable.name)) return [];
  const mentions = mentionsIn(source.outline(), variable.name, shape);
  const definition = mentions.find(({ line }) => isDefinedAt(variable, source.file, line));
  return mentions.filter((mention) => mention !== definition);
}
