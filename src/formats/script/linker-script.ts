import { parse } from "../../../grammars/script/parse.js";
import { locationOf } from "../../../grammars/script/source.js";
import type { Assignment, RegionStatement } from "../../../grammars/script/syntax.js";
import { unique } from "../../util/collections.js";
import type { Value } from "./evaluate.js";
import { Evaluation } from "./evaluation.js";
import { ScriptFiles } from "./includes.js";
import { Outline, type OutlinedSection } from "./outline.js";
import { attributesAsInMap, RegionTable } from "./regions.js";
import type { LinkerScript, ScriptRegion, ScriptSection, ScriptSymbol } from "./types.js";
import { patternWarnings, regionWarnings } from "./warnings.js";

export type * from "./types.js";

export interface ScriptOptions {
  /** Folders to search for included files, as with ld's -L. */
  searchPaths?: string[];
  /** As with ld's --defsym, before the script. A string is an expression: `"64K"`. */
  symbols?: Record<string, number | string>;
  /** Reads and decodes a file, or throws an InputError. */
  readText: (path: string) => string;
}

/** Reads a GNU ld script and the files that it includes. Throws an InputError that shows the faulty line. */
export function readLinkerScript(path: string, options: ScriptOptions): LinkerScript {
  const files = new ScriptFiles(options.readText, options.searchPaths ?? []);
  const outline = new Outline(path, files);
  const table = new RegionTable(outline);
  const defsyms = Object.entries(options.symbols ?? {}).map(([name, value]) => defsym(name, value));
  const evaluation = new Evaluation([...defsyms, ...outline.steps], table, outline.externs);
  const regions = new Map(table.declared.map((region) => [region.name, describeRegion(region, evaluation)]));
  const sections = outline.steps
    .filter((step) => step.kind === "section")
    .map((section) => describeSection(section, table, evaluation));
  return {
    path,
    files: [...files.paths],
    regions: [...regions.values()].filter((region) => region !== undefined),
    unknownRegions: [...regions.keys()].filter((name) => !regions.get(name)),
    regionAliases: [...table.aliases].map(([alias, region]) => ({ alias, region })),
    entry: outline.entry,
    externs: [...outline.externs],
    symbols: describeSymbols(evaluation),
    assumedUndefined: [...evaluation.assumedUndefined],
    insert: outline.insert,
    sections,
    warnings: unique([
      ...files.warnings,
      ...table.warnings,
      ...table.declared.flatMap((region) => regionWarnings(region, evaluation)),
      ...evaluation.warnings,
      ...outline.steps.flatMap(patternWarnings),
    ]),
  };
}

function defsym(name: string, value: number | string): Assignment {
  const source = { file: `--defsym ${name}`, text: String(value) };
  const { tree } = parse(source, "expression");
  return { kind: "assignment", name, value: tree, provided: false, at: { source, offset: 0 } };
}

function describeRegion(
  { name, attributes, at }: RegionStatement,
  { extents }: Evaluation,
): ScriptRegion | undefined {
  const origin = numberOf(extents.get(name)?.ORIGIN);
  const length = numberOf(extents.get(name)?.LENGTH);
  if (origin === undefined || length === undefined) return undefined;
  return { name, origin, length, attributes: attributesAsInMap(attributes), location: locationOf(at) };
}

function describeSymbols({ symbols }: Evaluation): ScriptSymbol[] {
  return [...symbols].map(
    ([
      name,
      {
        value: { value },
        by,
      },
    ]) => {
      const signed = value === undefined ? undefined : Number(BigInt.asIntN(64, value));
      const exact = Number.isSafeInteger(signed) ? signed : undefined;
      return { name, value: exact, provided: by.provided, location: locationOf(by.at) };
    },
  );
}

function describeSection(
  section: OutlinedSection,
  table: RegionTable,
  { addresses }: Evaluation,
): ScriptSection {
  const { name, type, constraint, overlay, at } = section;
  const { address, loadAddress } = addresses.get(section) ?? {};
  const [region, loadRegion] = [section.region, section.loadRegion].map(
    (used) => used && table.resolve(used, at),
  );
  return {
    name,
    address: numberOf(address),
    loadAddress: numberOf(loadAddress),
    hasLoadExpression: section.loadAddress !== undefined,
    type,
    constraint,
    region,
    loadRegion,
    overlay,
    location: locationOf(at),
    inputs: section.inputs.map((input) => ({ ...input.description, location: locationOf(input.at) })),
  };
}

function numberOf(result: Value | undefined): number | undefined {
  return result?.value === undefined ? undefined : Number(result.value);
}
