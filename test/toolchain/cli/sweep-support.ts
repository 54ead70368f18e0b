import { createHash } from "node:crypto";
import { lstatSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { fwlens } from "../../support/command.js";
import { folderWith } from "../../support/files.js";
import { storedBytes, tool } from "../../support/toolchain.js";

/** LTO turns the read of `baud_rate` into a constant. */
export const FOLDING = {
  "params.c": `__attribute__((section(".params"), used)) const unsigned baud_rate = 9600;\n`,
  "main.c": `extern const unsigned baud_rate;
volatile unsigned port, samples[8];
const char *volatile where;
int main(void) {
  where = __FILE__;
  for (;;) for (int i = 0; i < 8; i++) port = samples[i] * 10 / 3 + baud_rate;
}
`,
};

export const TINY = "volatile char port;\nint main(void) { for (;;) port = port * 7 + 1; }\n";
export const AVR_GCC = "avr-gcc -mmcu=atmega328p";

/** The folder `name`, in a temporary one that also takes the files named `../x`. */
export function projectWith(files, name = "project") {
  const inside = Object.entries(files).map(([file, text]) => [join(name, file), text]);
  return join(folderWith(Object.fromEntries(inside)), name);
}

/** Each file's time and contents. */
export function treeOf(folder) {
  return readdirSync(folder, { recursive: true })
    .sort()
    .map((name) => {
      const stats = lstatSync(join(folder, name));
      const contents = stats.isFile() ? readFileSync(join(folder, name)) : "";
      return `${name} ${stats.mtimeMs} ${createHash("sha1").update(contents).digest("hex")}`;
    });
}

/** Sweeps, and expects that nothing in or beside the project changes, and that no work folder is left. */
export function sweep(cwd, options, command, env = {}) {
  const before = treeOf(dirname(cwd));
  const TMPDIR = folderWith();
  const run = fwlens(["sweep", "--format", "json", ...options, "--", ...command], {
    cwd,
    env: { TMPDIR, ...env },
  });
  expect(treeOf(dirname(cwd))).toEqual(before);
  expect(readdirSync(TMPDIR).filter((name) => !name.startsWith("fwlens-logs-"))).toEqual([]);
  const comparison = run.stdout ? JSON.parse(run.stdout) : { builds: [] };
  const column = (valueOf) =>
    Object.fromEntries(comparison.builds.map((build) => [build.label, valueOf(build)]));
  return {
    ...run,
    comparison,
    column,
    flash: column(({ totals }) => totals.flash),
    verdicts: column(({ verdict }) => verdict),
  };
}

/** The flash of each variant by objdump, after `build` has made `app.elf` with its flags and returned its folder. */
export function builtByHand(prefix, variants, build) {
  const sizeOf = (variant) => {
    const cwd = build(`-${variant.replace("-lto", " -flto")}`);
    return storedBytes({ run: (name, args) => tool(prefix + name, args, { cwd }) });
  };
  return Object.fromEntries(variants.map((variant) => [variant, sizeOf(variant)]));
}
