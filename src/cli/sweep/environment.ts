// Writes the compiler wrappers of one variant, and gives the environment in which the build finds them.
import { existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, delimiter, join, resolve } from "node:path";
import { entriesOf, isFile } from "../../load/read-file.js";
import { firstOfEach } from "../../util/collections.js";
import { COMPILER, CROSS_TOOL, type Job } from "./job.js";
import { quoted } from "./paths.js";
import type { Project } from "./places.js";

export function searchPathOf({ PATH = "" }: NodeJS.ProcessEnv): string[] {
  return PATH.split(delimiter).filter(Boolean);
}

function crossTools(env: NodeJS.ProcessEnv): string[] {
  const isWanted = (name: string): boolean => CROSS_TOOL.test(name) || /^clang(?:\+\+)?(?:-\d+)?$/.test(name);
  const tools = searchPathOf(env).flatMap((folder) => entriesOf(resolve(folder)));
  return firstOfEach(
    tools.filter((path) => isWanted(basename(path)) && isFile(path)),
    (path) => basename(path),
  );
}

/** @param env the user's, with its paths leading to the copy */
export function prepareEnvironment(job: Job, env: NodeJS.ProcessEnv, project: Project): NodeJS.ProcessEnv {
  const made = (name: string): string => {
    mkdirSync(join(job.folder, name), { recursive: true });
    return join(job.folder, name);
  };
  const [bin, steps, temporary] = [made("bin"), made("steps"), made("tmp")];
  const jobFile = join(job.folder, "job.json");
  writeFileSync(jobFile, JSON.stringify(job));
  const wrapper = createRequire(import.meta.url).resolve("#dist/sweep-wrapper.cjs");
  const writeWrapper = (path: string, ...args: string[]): void => {
    const call = [process.execPath, wrapper, jobFile, ...args].map(quoted).join(" ");
    // Node would read these certificates at each start.
    writeFileSync(path, `#!/bin/sh\nunset NODE_EXTRA_CA_CERTS\nexec ${call} "$@"\n`, { mode: 0o755 });
  };

  for (const tool of crossTools(env)) {
    const path = join(bin, basename(tool));
    if (COMPILER.test(basename(tool)) || tool.endsWith("-ld")) writeWrapper(path, "tool", tool);
    // Some builds look for objcopy and ar in the folder where they found the compiler.
    else symlinkSync(tool, path);
  }
  // GCC looks for these in COMPILER_PATH before it takes its own, wherever it is installed.
  writeWrapper(join(steps, "as"), "as");
  writeWrapper(join(steps, "real-ld"), "ld");
  const first = (folder: string, rest: string | undefined): string =>
    rest ? folder + delimiter + rest : folder;
  const mayStandIn = !project.usesCompilerPath && existsSync("/proc/self/cmdline");
  return {
    ...env,
    PATH: first(bin, env.PATH),
    COMPILER_PATH: mayStandIn ? first(steps, env.COMPILER_PATH) : env.COMPILER_PATH,
    // Arduino builds in these folders, and keeps compiled cores there.
    TMPDIR: temporary,
    XDG_CACHE_HOME: temporary,
    CCACHE_DISABLE: "1",
    GIT_OPTIONAL_LOCKS: "0",
    FWLENS_SWEEP: job.variant.name,
  };
}
