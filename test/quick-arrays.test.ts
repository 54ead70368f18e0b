// The build rewrites loops over arrays. The engine, running the code as it is written, says what must come out.
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { quickArrays } from "../scripts/quick-arrays.js";
import { checkFirmware, loadFirmware } from "../src/index.js";
import { fwlensJson } from "./support/command.js";
import { folderWith, root } from "./support/files.js";

const PROGRAM = `// A heading.
declare const report: (value: unknown) => void;
const growing = [1];
for (const item of growing) if (item < 4) growing.push(item + 1);
const later: (() => number)[] = [];
outer: for (const row of [[1, 2], [3, 4], [5]] as const) {
  for (const item of row) {
    if (item === 2) continue outer;
    if (item === 5) break outer;
    later.push(() => item);
  }
}
let last = 0;
for (last of growing) /* nothing */ ;
const [first, , third = 9, fourth = 8] = [1, 2, undefined, 4] as (number | undefined)[];
const [head, ...tail] = growing;
const [, word = "", [letter] = "z"] = /(a+)(b+)?/.exec("aab") ?? [];
const pairs = [["a", [1, 2]], ["b", [3]]] as [string, number[]][];
const holes = [1, , 3] as number[];
const missing = undefined as number[] | undefined;
const reached = new Set([1]);
for (const item of reached) if (item < 3) reached.add(item + 1);
const [least] = reached;
const either = growing.length > 0 ? reached : growing;
const [leastOfEither] = either;
const byName = [...new Map(pairs)].map(([name, [number]]) => name + String(number));
const sizes = new Map<string, Set<number>>([["c", reached]]);
for (const [name, [smallest]] of sizes) byName.push(name + String(smallest));
report([
  growing, later.map((get) => get()), last, first, third, fourth, head, tail, word, letter,
  pairs.flatMap(([name, numbers], index) => (index > 0 ? name : [numbers, [name]])),
  holes.flatMap((item) => [item, , item]), missing?.flatMap((item) => item),
  [...reached], least, leastOfEither, byName,
]);
`;
const CONFIG = { compilerOptions: { strict: true, target: "ES2023", lib: ["ES2023"], types: [] } };

const bundles = {};
beforeAll(async () => {
  const folder = folderWith({ "main.ts": PROGRAM, "tsconfig.json": JSON.stringify(CONFIG) });
  const options = { entryPoints: [join(folder, "main.ts")], bundle: true, write: false };
  const bundle = async (plugins) => (await build({ ...options, plugins })).outputFiles[0].text;
  bundles.plain = await bundle([]);
  bundles.quick = await bundle([quickArrays(join(folder, "tsconfig.json"))]);
});

function resultOf(code) {
  let result;
  runInNewContext(code, { report: (value) => (result = JSON.stringify(value)) });
  return JSON.parse(result);
}

test("the rewritten code does what the source does", () => {
  expect(resultOf(bundles.quick)).toEqual(resultOf(bundles.plain));
  expect(resultOf(bundles.quick).at(-1)).toEqual(["a1", "b3", "c1"]);
});

test("only what is no array is still iterated", () => {
  expect(bundles.quick.match(/(?<= of )\w+/g)).toEqual(["reached", "sizes"]);
  expect(bundles.quick.match(/\w+\??\.flatMap/g)).toEqual(["missing?.flatMap"]);
});

test.each(["arm-logger/build/O2", "avr-dimmer/build/Os-lto"])(
  "the bundle checks %s as the source does",
  (sample) => {
    const path = join(root, "samples", sample);
    expect(fwlensJson(["check", path])).toEqual(checkFirmware(loadFirmware(path)));
  },
);
