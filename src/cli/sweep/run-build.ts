// Runs the user's build command, with its output in a log, and stops all of it when the sweep is interrupted.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync } from "node:fs";
import { resolve } from "node:path";
import { isFile } from "../../load/read-file.js";
import { causeOf, InputError } from "../../util/errors.js";
import { searchPathOf } from "./environment.js";
import { isWithin, quoted } from "./paths.js";
import type { Project } from "./places.js";

/** A command prefix, under which the build sees the copy at the paths of the user's own folders too. */
export interface Cover {
  prefix: string[];
  places: string[];
}

/** The second is for users other than root. */
const NAMESPACES = [["--mount"], ["--mount", "--user", "--map-current-user", "--keep-caps"]];

/**
 * A build may work out the project's path in a way that no rewriting sees. Where Linux allows a private mount
 * namespace, such a write also lands in the copy. Nothing outside the build sees these mounts.
 */
export function coverFor({ places: allPlaces, bulk }: Project, mirror: string): Cover {
  const places = allPlaces.filter((place) => existsSync(mirror + place) && !isWithin(mirror, place));
  const mounts = [
    ...[...bulk].map((folder) => `mount -n --bind -o ro ${quoted(folder)} ${quoted(mirror + folder)}`),
    ...places.map((place) => `mount -n --rbind ${quoted(mirror + place)} ${quoted(place)}`),
  ];
  // The build's own words stay separate arguments, which the shell does not read.
  const script = [...mounts, 'exec "$@"'].join(" && ");
  const options = NAMESPACES.map((flags) => [...flags, "/bin/sh", "-c", script, "sh"]).find(
    (args) => spawnSync("unshare", [...args, "true"], { stdio: "ignore" }).status === 0,
  );
  return options ? { prefix: ["unshare", ...options], places } : { prefix: [], places: [] };
}

export function requireProgram(name: string): void {
  const folders = name.includes("/") ? ["."] : searchPathOf(process.env);
  if (folders.some((folder) => isFile(resolve(folder, name)))) return;
  throw new InputError(
    `the build command ${name} was not found`,
    /[\s=]/.test(name)
      ? `it runs without a shell; if it needs one, write: fwlens sweep -- sh -c ${quoted(name)}`
      : "give the command that you build with, such as: fwlens sweep -- make",
  );
}

export interface BuildRun {
  command: readonly string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
  log: string;
}

function endGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined) process.kill(-pid, "SIGKILL");
  } catch {
    // All of it has ended already.
  }
}

/** Resolves to whether the build succeeded. */
export async function runBuild({ command, cwd, env, log }: BuildRun, signal: AbortSignal): Promise<boolean> {
  signal.throwIfAborted();
  const [program = "", ...args] = command;
  const output = openSync(log, "w");
  // In a process group of its own, so that one signal reaches every compiler.
  const child = spawn(program, args, { cwd, env, stdio: ["ignore", output, output], detached: true });
  closeSync(output);
  const stop = (): void => endGroup(child.pid);
  signal.addEventListener("abort", stop);
  const [status] = (await once(child, "exit").catch((error: unknown) => {
    throw new InputError(`cannot run ${program}: ${causeOf(error)}`);
  })) as [number | null];
  signal.removeEventListener("abort", stop);
  stop();
  signal.throwIfAborted();
  return status === 0;
}
