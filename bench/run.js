// Prints the time and peak memory of whole runs of fwlens, beside objdump on the same ELF and, if asked, another commit.
// Usage: node bench/run.js [--rounds N] [--against COMMIT] [--only PATTERN] [BUILD...]
// With builds of your own, it times `check` on each of them instead of the standard cases.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { BIG_MAP, checkCases, standardCases, TENFOLD_MAP } from "./cases.js";
import { commandOfCommit } from "./commit.js";

const AVR_MACHINE = 83;
const UNUSABLE = 2;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string" }, against: { type: "string" }, only: { type: "string" } },
});
const rounds = Number(values.rounds ?? 5);
const cases = (positionals.length > 0 ? checkCases(positionals) : standardCases()).filter(({ title }) =>
  new RegExp(values.only ?? "").test(title),
);
const command = fileURLToPath(new URL("../dist/fwlens.cjs", import.meta.url));
const other = values.against && commandOfCommit(values.against);

/** One run, or undefined if the program refuses its arguments. GNU time prints the peak in KiB on the last line. */
function measure(argv) {
  // Loading extra certificates slows Node's start, and no user's build pays that.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const started = performance.now();
  const run = spawnSync("time", ["-f", "%M", ...argv], { env, stdio: ["ignore", "ignore", "pipe"] });
  const milliseconds = performance.now() - started;
  if (run.error) throw new Error("the benchmark needs GNU time (Debian: time)", { cause: run.error });
  // An older commit lacks some commands.
  if (run.status === UNUSABLE && argv[1] === other) return undefined;
  if (run.status >= UNUSABLE)
    throw new Error(`${argv.join(" ")} ended with status ${run.status}\n${run.stderr}`);
  return { milliseconds, megabytes: (Number(run.stderr.toString().trim().split("\n").at(-1)) * 1024) / 1e6 };
}

function programsFor({ args, elves }) {
  const isAvr = elves.length > 0 && readFileSync(elves[0]).readUInt16LE(18) === AVR_MACHINE;
  return {
    fwlens: [process.execPath, command, ...args],
    ...(elves.length > 0 && { objdump: [isAvr ? "avr-objdump" : "arm-none-eabi-objdump", "-d", ...elves] }),
    ...(other && { other: [process.execPath, other, ...args] }),
  };
}

// The programs take turns, so that a change in the machine's load meets them all.
const results = cases.map((each) => ({ title: each.title, programs: programsFor(each), runs: {} }));
for (let round = 0; round < rounds; round++) {
  for (const { programs, runs } of results)
    for (const [name, argv] of Object.entries(programs)) (runs[name] ??= []).push(measure(argv));
}

const median = (numbers) => numbers.sort((a, b) => a - b)[numbers.length >> 1];
const timeOf = (runs) => runs?.[0] && median(runs.map(({ milliseconds }) => milliseconds));
const memoryOf = (runs) => Math.max(...runs.map(({ megabytes }) => megabytes));
const ratio = (a, b) => (a && b ? Number((a / b).toPrecision(2)) : "");
const rowOf = ({ fwlens, objdump, other: earlier }) => ({
  ms: Math.round(timeOf(fwlens)),
  "× objdump -d": ratio(timeOf(fwlens), timeOf(objdump)),
  ...(other && { [`speed-up over ${values.against}`]: ratio(timeOf(earlier), timeOf(fwlens)) }),
  "peak MB": Math.round(memoryOf(fwlens)),
});

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}, median of ${rounds} runs`);
console.table(Object.fromEntries(results.map(({ title, runs }) => [title, rowOf(runs)])));
const [big, tenfold] = [BIG_MAP, TENFOLD_MAP].map(
  (wanted) => results.find(({ title }) => title === wanted)?.runs.fwlens,
);
if (big && tenfold) {
  const growth = (figureOf) => ratio(figureOf(tenfold), figureOf(big));
  console.log(`tenfold against big: ${growth(timeOf)} × the time, ${growth(memoryOf)} × the memory`);
}
