// Runs one call of the user's compiler or linker with the flags of the variant, and records it.
import { spawnSync, type StdioOptions } from "node:child_process";
import { copyFileSync, existsSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { type CompilerLine, linkerWords, valuesOf, withVariant } from "./compiler-line.js";
import { COMPILER, type Job, type Link, recordCall } from "./job.js";
import { isWithin, realPathOf } from "./paths.js";

export interface Tool {
  path: string;
  env: NodeJS.ProcessEnv;
}

/** Returns the exit status. */
export function runTool(
  { path, env }: Tool,
  args: readonly string[],
  stdio: StdioOptions = "inherit",
): number {
  const { status, error } = spawnSync(path, args, { env, stdio });
  if (error) throw error;
  return status ?? 1;
}

/** Asks each compiler once. GCC has the option since version 8. */
function hasMacroPrefixMap(tool: Tool, { work }: Job): boolean {
  const answer = join(work, `prefix-map${tool.path.replaceAll("/", "-")}`);
  const known = existsSync(answer) ? readFileSync(answer, "utf8") : "";
  if (known !== "") return known === "0";
  const status = runTool(tool, ["-fmacro-prefix-map=a=b", "-E", "-xc", "/dev/null"], "ignore");
  writeFileSync(answer, String(status));
  return status === 0;
}

/** Gives `__FILE__` the user's path and not the copy's longer one, where no compiler option can. */
function markOriginalName(source: string, { mirror }: Job): void {
  if (!isWithin(realPathOf(source), dirname(mirror)) || !existsSync(source)) return;
  const text = readFileSync(source, "latin1").replace(/^\xef\xbb\xbf/, "");
  const original = JSON.stringify(source.slice(mirror.length));
  const mark = isWithin(source, mirror) ? Buffer.from(`#line 1 ${original}\n`).toString("latin1") : "";
  const marked = (text.startsWith(mark) ? text : mark + text).replaceAll(`"${mirror}/`, '"/');
  if (marked === text) return;
  writeFileSync(`${source}.${process.pid}`, marked, "latin1");
  renameSync(`${source}.${process.pid}`, source);
}

function compilerArgs(tool: Tool, line: CompilerLine, job: Job): string[] {
  const hasSources = line.sources.length > 0;
  const isProtected = hasSources && line.noLtoCount > job.commonNoLtoCount;
  const mapsMacros = hasSources && hasMacroPrefixMap(tool, job);
  if (!mapsMacros) for (const source of line.sources) markOriginalName(source, job);
  // These come first, so that a map of the project's own wins.
  const maps = ["debug", ...(mapsMacros ? ["macro"] : [])].map(
    (use) => `-f${use}-prefix-map=${job.mirror}/=/`,
  );
  return [...maps, ...withVariant(line, { ...job.variant, lto: job.variant.lto && !isProtected })];
}

function runLink(tool: Tool, line: CompilerLine, job: Job): Link {
  const isDriver = COMPILER.test(basename(tool.path));
  const forLinker = (...flags: string[]): string[] => flags.map((flag) => (isDriver ? `-Wl,${flag}` : flag));
  const folder = mkdtempSync(join(job.folder, "link-"));
  const [map, elf] = [join(folder, "map"), join(folder, "elf")];
  const args = [
    ...(isDriver ? compilerArgs(tool, line, job) : line.args),
    ...forLinker(`-Map=${map}`, "--cref"),
  ];
  const succeeded = runTool(tool, args) === 0;
  // A program that is too large still shows what its code reads.
  if (!succeeded) runTool(tool, [...args, ...forLinker("--noinhibit-exec"), "-o", elf], "ignore");
  else for (const output of line.outputs) copyFileSync(output, elf);

  const words = linkerWords(line.args);
  const ownMap = valuesOf(words, /^--?Map/).at(-1);
  if (ownMap !== undefined && existsSync(map) && mayWrite(inCopy(ownMap, job), job))
    copyFileSync(map, ownMap);
  const searchPaths = [".", ...valuesOf(words, /^-L/)].map((path) => inCopy(path, job));
  const scripts = valuesOf(words, /^(?:-T|--script)/).flatMap(
    (name) => searchPaths.map((path) => resolve(path, name)).find(existsSync) ?? [],
  );
  return { cwd: inCopy(".", job), succeeded, map, elf, scripts, searchPaths };
}

/** Where a file that the build names really is. */
function inCopy(path: string, { covered, mirror }: Job): string {
  const real = realPathOf(path);
  return covered.some((place) => isWithin(real, place)) ? mirror + real : real;
}

function mayWrite(path: string, { work }: Job): boolean {
  const isNewTemporary = ["/tmp", tmpdir()].map(realPathOf).includes(dirname(path)) && !existsSync(path);
  return isWithin(path, work) || isNewTemporary;
}

/** Returns the exit status. */
export function runWrapped(tool: Tool, line: CompilerLine, job: Job): number {
  const { action, args, sources } = line;
  if (action === "other") return runTool(tool, args);
  const outputs = line.outputs.map((output) => inCopy(output, job));
  const outside = outputs.filter((output) => !mayWrite(output, job));
  if (outside.length > 0) {
    recordCall(job, { action: "refused", outputs: outside });
    return 1;
  }
  const call = { action, outputs, noLtoCount: sources.length > 0 ? line.noLtoCount : undefined };
  const isPartial = linkerWords(args).some((word) => /^(?:-r|--relocatable|-shared)$/.test(word));
  if (action === "link" && !isPartial) {
    const link = runLink(tool, line, job);
    recordCall(job, { ...call, link });
    return link.succeeded ? 0 : 1;
  }
  recordCall(job, call);
  const takesFlags = action !== "assemble" && COMPILER.test(basename(tool.path));
  return runTool(tool, takesFlags ? compilerArgs(tool, line, job) : args);
}
