// Bundles the command, the library and their chart and page code into dist/. With --types, also writes the declarations.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildCommand } from "./build-command.js";
import { buildPage } from "./build-page.js";
import { noticesFor } from "./notices.js";
import { quickArrays } from "./quick-arrays.js";
import { substitute } from "./substitute.js";

const require = createRequire(import.meta.url);
const common = {
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["canvas"],
  logLevel: "warning",
  metafile: true,
  plugins: [quickArrays("tsconfig.json")],
};

/** Charts bring their own font, for machines that have none. Returns the files that it copied. */
function copyFonts() {
  mkdirSync("dist/fonts", { recursive: true });
  const faces = ["latin", "latin-ext", "cyrillic", "greek"].flatMap((script) => [
    `${script}-400`,
    `${script}-600`,
  ]);
  return faces.map((face) => {
    const source = require.resolve(`@fontsource/ibm-plex-sans/files/ibm-plex-sans-${face}-normal.woff2`);
    copyFileSync(source, `dist/fonts/${face}.woff2`);
    return source;
  });
}

const isForPackage = process.argv.includes("--types");
// A package must not ship what an older build left.
if (isForPackage) rmSync("dist", { recursive: true, force: true });

const bundles = await Promise.all([
  buildCommand(common),
  build({
    ...common,
    entryPoints: ["src/index.ts"],
    outdir: "dist",
    format: "esm",
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    // Bundled CommonJS packages call require() for Node's own modules.
    banner: {
      js: 'import { createRequire as _cr } from "node:module"; const require = _cr(import.meta.url);',
    },
  }),
  build({
    ...common,
    entryPoints: ["src/render/charts/draw/index.ts"],
    outfile: "dist/charts.cjs",
    format: "cjs",
    // chartjs-node-canvas takes the CommonJS build of Chart.js, and the plug-in must extend that same copy.
    alias: { "chartjs-chart-treemap": require.resolve("chartjs-chart-treemap") },
    // It would load the canvas library, and with it the machine's fonts, anew for each panel.
    plugins: [
      substitute("chartjs-node-canvas", "./freshRequire", 'exports.freshRequire = () => require("canvas")'),
    ],
  }),
  buildPage(),
]);

const bundled = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", noticesFor([...bundled, ...copyFonts()]));

if (isForPackage) {
  const flags = [
    "--noEmit",
    "false",
    "--noCheck",
    "--declaration",
    "--emitDeclarationOnly",
    "--stripInternal",
  ];
  execFileSync(
    process.execPath,
    [require.resolve("typescript/bin/tsc"), ...flags, "--outDir", "dist/types"],
    {
      stdio: "inherit",
    },
  );
}
