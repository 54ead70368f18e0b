// Bundles the command: a launcher, the two programs that it chooses from, and their byte code.
import { execFileSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { substitute } from "./substitute.js";

/** By bundle: the byte code of what these calls run is saved. */
const REHEARSALS = {
  "plain-report": [
    ["samples/arm-motor/build/Os-lto"],
    ["samples/arm-motor/build/Os", "--no-elf", "--script", "linker-scripts/cortex-m.ld"],
    ["samples/arm-motor/build/Os", "--by", "source"],
    ["samples/avr-thermostat/build/Os"],
  ],
  main: [
    ["check", "samples/arm-motor/build/Os"],
    ["check", "samples/arm-motor/build/Os-lto"],
    ["check", "samples/arm-logger/build/O2"],
    ["check", "samples/avr-thermostat/build/Os-lto"],
    ["check", "samples/avr-dimmer/build/Os-lto"],
    ["diff", "samples/avr-dimmer/build/Os", "samples/avr-dimmer/build/Os-lto"],
  ],
};

// It serves subcommands that are programs of their own, and we have none.
const SUBSTITUTES = [substitute("commander", "node:child_process", "")];

async function saveCodeCache(name, options) {
  const contents = `
    import { resolve } from "node:path";
    import { loadBundle } from "./src/cli/code-cache.ts";
    const bundle = loadBundle(resolve("dist"), "${name}");
    Promise.all(${JSON.stringify(REHEARSALS[name])}.map(bundle.main)).then(bundle.saveCodeCache);`;
  const { outputFiles } = await build({ ...options, stdin: { contents, resolveDir: "." }, write: false });
  execFileSync(process.execPath, ["-"], { input: outputFiles[0].text, stdio: ["pipe", "ignore", "pipe"] });
}

/** Returns esbuild's result for the bundles. */
export async function buildCommand(common) {
  const options = { ...common, format: "cjs" };
  const names = Object.keys(REHEARSALS);
  await build({ ...options, entryPoints: ["src/cli/launcher.ts"], outfile: "dist/fwlens.cjs" });
  await build({ ...options, entryPoints: ["src/cli/sweep/wrapper.ts"], outfile: "dist/sweep-wrapper.cjs" });
  // V8 tells a stale cache only by the length of its source.
  for (const file of readdirSync("dist")) if (file.endsWith(".cache")) rmSync(`dist/${file}`);
  const result = await build({
    ...options,
    entryPoints: names.map((name) => `src/cli/${name}.ts`),
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
    banner: { js: '(function (module, require, __filename) { "use strict";' },
    footer: { js: "})" },
    // Only createRequire() is given it, which takes a path as well as a URL.
    define: { "import.meta.url": "__filename" },
    // Names are kept, for stack traces.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    plugins: [...common.plugins, ...SUBSTITUTES],
  });
  for (const name of names) await saveCodeCache(name, options);
  return result;
}
