// The source files that the debug data names: which are at hand, and where they name a variable.
import { dirname, join } from "node:path";
import type { Definition, VariableType } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { isToolchainSource } from "../../../model/places.js";
import { unique } from "../../../util/collections.js";
import { lazy, oncePer, oncePerValue } from "../../../util/lazy.js";
import { type Mention, mentionsIn, type Outline, outlineOf, type Shape } from "./mentions.js";

const INCLUDE = /^[ \t]*#[ \t]*include[ \t]*(["<])([^">\n]+)[">]/gm;

export interface Source {
  file: string;
  text: string;
  words: () => ReadonlySet<string>;
  outline: () => Outline;
}

const sourcesOf = oncePer((firmware: Firmware) =>
  oncePerValue((file: string): Source | undefined => {
    const text = firmware.source(file);
    if (text === undefined) return undefined;
    return {
      file,
      text,
      words: lazy(() => new Set(text.match(/\w+/g))),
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

const headerFinders = oncePer((firmware: Firmware) =>
  oncePer((unit: Source): Headers => {
    const used = firmware.debug()?.filesUsedBy(unit.file) ?? [];
    const own = used.filter((file) => !isToolchainSource(file));
    const folders = unique(own.map(dirname));
    const files = new Set([unit, ...own.flatMap((file) => sourceAt(firmware, file) ?? [])]);
    let lacksOne = false;
    for (const { file, text } of files) {
      for (const [, quote, name = ""] of text.matchAll(INCLUDE)) {
        const [header] = [dirname(file), ...folders].flatMap(
          (folder) => sourceAt(firmware, join(folder, name)) ?? [],
        );
        if (header) files.add(header);
        else
          lacksOne ||= file === unit.file && quote === '"' && !used.some((each) => each.endsWith(`/${name}`));
      }
    }
    return { found: [...files].slice(1), lacksOne };
  }),
);

/** The project's headers that a source file includes. They are looked for beside those that the debug data names. */
export function headersOf(firmware: Firmware, unit: Source): Headers {
  return headerFinders(firmware)(unit);
}

/** LTO before GCC 8 records no units, so the files of the functions stand in for them. */
const ownUnits = oncePer(({ debug }: Firmware) => {
  const units = new Set([...(debug()?.definitions() ?? []).map(({ unit }) => unit)]);
  return [...units].filter((unit) => !isToolchainSource(unit));
});

/** The source files in which the compiler sees a variable's value, its own first. */
export function unitsSeeing(firmware: Firmware, { unit, external }: Definition): string[] {
  const own = unit === undefined ? [] : [unit];
  // LTO before GCC 8 describes a global as static.
  const isStatic = !external && unit !== undefined && firmware.debug()?.producers().has(unit) === true;
  return firmware.lto && !isStatic ? unique([...own, ...ownUnits(firmware)]) : own;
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
  if (!source.words().has(variable.name)) return [];
  const mentions = mentionsIn(source.outline(), variable.name, shape);
  const definition = mentions.find(({ line }) => isDefinedAt(variable, source.file, line));
  return mentions.filter((mention) => mention !== definition);
}
