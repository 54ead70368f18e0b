// The README's commands, and a test that each does what the README shows.
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { fwlens } from "./command.js";
import { folderWith, root } from "./files.js";

const readme = readFileSync(join(root, "README.md"), "utf8");
export const blocks = [...readme.matchAll(/^```(sh|console)\n(.*?)^```$/gms)];

/** A `console` block shows one command with its output, where a line of "…" stands for lines left out. */
export const examples = blocks.flatMap(([, kind, text]) =>
  [...text.matchAll(/\bnpx fwlens ([^#\n]*)(#.*)?\n/g)].map((match) => ({
    line: match[1].trim(),
    needsCompiler: match[1].startsWith("sweep "),
    status: match[2]?.includes("exits 1") ? 1 : 0,
    shown: kind === "console" ? text.slice(match.index + match[0].length).split(/^…\n/m) : [],
  })),
);

export function folderWithSamples() {
  const folder = folderWith();
  for (const name of ["samples", "linker-scripts"])
    cpSync(join(root, name), join(folder, name), { recursive: true });
  return folder;
}

/** Returns what the command wrote to standard error. */
export function expectAsShown({ line, status, shown }, cwd) {
  const args = line.split(/ +/);
  const run = fwlens(args, { cwd, env: { COLUMNS: "100" } });
  expect(run.status, run.stderr).toBe(status);
  for (const passage of shown) expect(run.stdout).toContain(passage);
  const written = args.filter((_, index) =>
    /^(?:--(?:chart|html|save|output|track)|-o)$/.test(args[index - 1]),
  );
  expect(written.filter((file) => !existsSync(join(cwd, file)))).toEqual([]);
  return run.stderr;
}
