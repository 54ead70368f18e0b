// The program that stands between the user's build and its compiler. It is bundled alone, so that it starts quickly.
//
//   wrapper JOB tool PATH ARGS...   the build called a compiler or linker that is on PATH
//   wrapper JOB as|ld ARGS...       a GCC that was named by its full path called its assembler or linker
import { execFileSync } from "node:child_process";
import { readFileSync, readlinkSync } from "node:fs";
import { basename, delimiter } from "node:path";
import { causeOf } from "../../util/errors.js";
import { readCompilerLine } from "./compiler-line.js";
import { CROSS_TOOL, type Job } from "./job.js";
import { isWithin } from "./paths.js";
import { runTool, runWrapped, type Tool } from "./wrapped-call.js";

/** What the real tool starts must not come back here. */
function withoutWrappers(env: NodeJS.ProcessEnv, { folder }: Job): NodeJS.ProcessEnv {
  const others = (paths = ""): string | undefined =>
    paths
      .split(delimiter)
      .filter((path) => !isWithin(path, folder))
      .join(delimiter) || undefined;
  // Make's job server does not reach through Node.
  return { ...env, PATH: others(env.PATH), COMPILER_PATH: others(env.COMPILER_PATH), MAKEFLAGS: undefined };
}

function isForFirmware({ path }: Tool, args: readonly string[]): boolean {
  return CROSS_TOOL.test(basename(path)) || /(?:^| )--?target[= ](?:arm|thumb|avr)/.test(args.join(" "));
}

/** The program, arguments and environment that a running process was started with. Linux only. */
function callOf(pid: number, job: Job): { tool: Tool; args: string[] } {
  const listIn = (file: string): string[] =>
    readFileSync(`/proc/${pid}/${file}`, "utf8").split("\0").slice(0, -1);
  const env = Object.fromEntries(
    listIn("environ").map((entry) => entry.split(/=(.*)/s, 2) as [string, string]),
  );
  const tool = { path: readlinkSync(`/proc/${pid}/exe`), env: withoutWrappers(env, job) };
  return { tool, args: listIn("cmdline").slice(1) };
}

/** GCC starts the linker through collect2. */
function driverPid(): number {
  const [, name, parent] =
    /\((.*)\) \S (\d+)/s.exec(readFileSync(`/proc/${process.ppid}/stat`, "utf8")) ?? [];
  return name === "collect2" ? Number(parent) : process.ppid;
}

/** Instead of GCC's last step, runs its whole command again with the variant's flags. */
function standIn(step: string, stepArgs: readonly string[], job: Job): number {
  const { tool, args } = callOf(driverPid(), job);
  const line = readCompilerLine(args, process.cwd());
  const isLastStep = line.action !== "other" && (line.action === "link") === (step === "ld");
  const isLtoStep = line.args.some((arg) => /^-(?:xlto|fltrans|fwpa)/.test(arg));
  if (isLastStep && !isLtoStep && isForFirmware(tool, args)) {
    // With -pipe, the first compilation is still writing to us.
    if (step === "as" && args.includes("-pipe") && line.action === "compile") readFileSync(0);
    return runWrapped(tool, line, job);
  }
  const question = [...args.filter((arg) => /^-(?:fuse-ld=|B.)/.test(arg)), `-print-prog-name=${step}`];
  const path = execFileSync(tool.path, question, { env: tool.env, encoding: "utf8" }).trim();
  return runTool({ path, env: withoutWrappers(process.env, job) }, stepArgs);
}

function main([jobFile = "", step = "", ...rest]: string[]): number {
  const job = JSON.parse(readFileSync(jobFile, "utf8")) as Job;
  if (step !== "tool") return standIn(step, rest, job);
  const [path = "", ...args] = rest;
  const tool = { path, env: withoutWrappers(process.env, job) };
  return isForFirmware(tool, args)
    ? runWrapped(tool, readCompilerLine(args, process.cwd()), job)
    : runTool(tool, args);
}

try {
  process.exitCode = main(process.argv.slice(2));
} catch (error) {
  process.stderr.write(`fwlens sweep: ${causeOf(error)}\n`);
  process.exitCode = 1;
}
