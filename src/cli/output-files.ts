// Checks the files that a command is told to write, before it starts to work.
import { extname, resolve } from "node:path";
import type { Command } from "commander";
import { type FileKind, refuseToReplace } from "../load/protected-files.js";
import { InputError } from "../util/errors.js";
import { printMessage } from "./streams.js";

const OUTPUT_OPTIONS = ["output", "html", "chart", "save", "track"] as const;
type OutputOption = (typeof OUTPUT_OPTIONS)[number];

const FORMAT_BY_EXTENSION: Record<string, string> = {
  ".json": "json",
  ".csv": "csv",
  ".md": "markdown",
  ".sarif": "sarif",
  ".xml": "junit",
};

function kindWrittenBy(command: Command, option: OutputOption): FileKind | undefined {
  if (command.name() === "init") return "config";
  return option === "save" ? "snapshot" : undefined;
}

function warnOfTable(command: Command, path: string): void {
  if (command.getOptionValueSource("format") !== "default") return;
  const extension = extname(path).toLowerCase();
  const format = FORMAT_BY_EXTENSION[extension];
  const formats = command.options.find(({ long }) => long === "--format")?.argChoices;
  if (format !== undefined && formats?.includes(format))
    printMessage("warning", `${path} gets a text table; add --format ${format} if you want that format`);
  else if (extension === ".html" || extension === ".png")
    printMessage("warning", `${path} gets a text table; --html writes a page, and --chart an image`);
}

export function checkOutputFiles(command: Command): void {
  const paths = command.opts<Partial<Record<OutputOption, string>>>();
  const written = new Map<string, OutputOption>();
  for (const option of OUTPUT_OPTIONS) {
    const path = paths[option];
    if (path === undefined || path === "-" || path.startsWith("/dev/")) continue;
    refuseToReplace(path, kindWrittenBy(command, option));
    const other = written.get(resolve(path));
    if (other) throw new InputError(`--${other} and --${option} both name ${path}`, "give each its own file");
    written.set(resolve(path), option);
    if (option === "output") warnOfTable(command, path);
  }
}
