import { type Command, Option } from "commander";
import { type CsvTable, renderCsv } from "../render/csv.js";
import type { Block } from "../render/document.js";
import { printable, withoutLogCommands } from "../render/escape.js";
import { renderJson } from "../render/json.js";
import { renderMarkdown } from "../render/markdown.js";
import { renderTerminal, type Terminal } from "../render/terminal.js";
import { unique } from "../util/collections.js";
import { writeFileAtomically } from "../util/write-file.js";
import { printMessage, printResult, terminalFor } from "./streams.js";

const COMMON_FORMATS = ["table", "json", "markdown", "csv"] as const;
export type CommonFormat = (typeof COMMON_FORMATS)[number];

export interface OutputFlags<Format extends string = CommonFormat> {
  format: Format;
  output?: string;
}

/** Only the chosen one is called, so a format costs nothing unless it is asked for. */
export type Renderers<Format extends string = CommonFormat> = Record<Format, (terminal: Terminal) => string>;

export function addOutputOptions(command: Command, moreFormats: readonly string[] = []): void {
  command
    .addOption(
      new Option("-f, --format <format>", "output format")
        .choices([...COMMON_FORMATS, ...moreFormats])
        .default("table"),
    )
    .option("-o, --output <file>", "write the result to a file");
}

export function commonRenderers(result: {
  json: () => unknown;
  blocks: () => Block[];
  csv: () => CsvTable;
}): Renderers {
  return {
    table: (terminal) => renderTerminal(result.blocks(), terminal),
    json: () => renderJson(result.json()),
    markdown: () => renderMarkdown(result.blocks()),
    csv: () => renderCsv(result.csv()),
  };
}

export function emit<Format extends string>(
  { format, output }: OutputFlags<Format>,
  renderers: Renderers<Format>,
): void {
  const path = output === "-" ? undefined : output;
  const rendered = renderers[format](terminalFor(path === undefined ? "stdout" : "file"));
  const text = format === "github" ? rendered : withoutLogCommands(rendered);
  if (path === undefined) printResult(text);
  else writeFileAtomically(path, text);
}

export function printWarnings(warnings: readonly string[]): void {
  for (const warning of unique(warnings)) printMessage("warning", printable(warning));
}
