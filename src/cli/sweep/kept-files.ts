// The files that outlast a sweep: those of `--out`, or else the logs of the variants that failed.
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, lstatSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isFile, isFolder } from "../../load/read-file.js";
import { saveSnapshot } from "../../results/snapshot/snapshot-file.js";
import type { Variant } from "../../results/sweep/variants.js";
import { causeOf, InputError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { writeFileAtomically } from "../../util/write-file.js";
import type { Attempt } from "./build-variants.js";

const FILES = { log: "build.log", map: "firmware.map", elf: "firmware.elf", snapshot: "snapshot.json" };
/** Lists what a sweep wrote in its folder. A later sweep replaces only these, and only while they are unchanged. */
const CHECKSUMS = ".fwlens-sweep";

function checksumLine(folder: string, name: string): string {
  return `${createHash("sha256")
    .update(readFileSync(join(folder, name)))
    .digest("hex")}  ${name}\n`;
}

function presentFiles(folder: string): string[] {
  return Object.values(FILES).filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
}

function requireOwnFiles(folder: string): void {
  if (!isFolder(folder)) return;
  const checksums = isFile(join(folder, CHECKSUMS)) ? readFileSync(join(folder, CHECKSUMS), "utf8") : "";
  for (const name of presentFiles(folder)) {
    if (lstatSync(join(folder, name)).isFile() && checksums.includes(checksumLine(folder, name))) continue;
    throw new InputError(
      `${join(folder, name)} is not a file that a sweep wrote, and would be overwritten`,
      "give --out another folder; nothing was changed",
    );
  }
}

/** Call it before the builds, so that a refusal costs no time. */
export function checkOutFolder(out: string, variants: readonly Variant[]): void {
  for (const folder of [out, ...variants.map(({ name }) => join(out, name))])
    if (existsSync(folder) && !isFolder(folder)) throw new InputError(`--out: ${folder} is not a folder`);
  for (const { name } of variants) requireOwnFiles(join(out, name));
}

function keepIn(folder: string, { log, program, snapshot }: Attempt): string {
  requireOwnFiles(folder);
  try {
    mkdirSync(folder, { recursive: true });
    for (const name of presentFiles(folder)) rmSync(join(folder, name));
    copyFileSync(log, join(folder, FILES.log));
    if (program && existsSync(program.map)) copyFileSync(program.map, join(folder, FILES.map));
    if (program?.succeeded) copyFileSync(program.elf, join(folder, FILES.elf));
  } catch (error) {
    throw new InputError(`cannot write to ${folder}: ${causeOf(error)}`);
  }
  if (snapshot) saveSnapshot(snapshot, join(folder, FILES.snapshot));
  const lines = presentFiles(folder).map((name) => checksumLine(folder, name));
  writeFileAtomically(join(folder, CHECKSUMS), lines.join(""));
  return join(folder, FILES.log);
}

/** Returns the path of each log that was kept. */
export function keepFiles(attempts: readonly Attempt[], out: string | undefined): (string | undefined)[] {
  const logFolder = lazy(() => mkdtempSync(join(tmpdir(), "fwlens-logs-")));
  return attempts.map((attempt) => {
    const { name } = attempt.variant;
    if (out !== undefined) return keepIn(join(out, name), attempt);
    if (attempt.failure === undefined) return undefined;
    copyFileSync(attempt.log, join(logFolder(), `${name}.log`));
    return join(logFolder(), `${name}.log`);
  });
}
