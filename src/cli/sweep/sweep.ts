// One whole sweep: it copies the project, builds each variant, keeps what was asked for, and cleans up.
import { chmodSync, mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { setImmediate } from "node:timers/promises";
import { printable } from "../../render/escape.js";
import type { Outcome } from "../../results/sweep/sweep.js";
import type { Variant } from "../../results/sweep/variants.js";
import { causeOf, InputError } from "../../util/errors.js";
import { lines, listed } from "../../util/lists.js";
import { bytes } from "../../util/numbers.js";
import { freeMemory } from "../memory.js";
import { printMessage, printStep, showProgress } from "../streams.js";
import { type Attempt, type SweepPlan, VariantBuilder } from "./build-variants.js";
import { checkOutFolder, keepFiles } from "./kept-files.js";
import { listingOf } from "./listing.js";
import { findProject } from "./places.js";
import { ProjectCopy } from "./project-copy.js";
import { requireProgram } from "./run-build.js";

export interface SweepOptions extends SweepPlan {
  /** Folders to copy, beside those that the sweep finds. */
  copy?: readonly string[];
  out?: string;
}

const LOG_LINES_SHOWN = 8;

function makeWorkFolder(): string {
  try {
    // Its path goes into makefiles and commands without quotes.
    const parent = /^[\w/.-]+$/.test(realpathSync(tmpdir())) ? tmpdir() : "/tmp";
    return realpathSync(mkdtempSync(join(parent, "fwlens-sweep-")));
  } catch (error) {
    throw new InputError(`cannot make a folder in ${tmpdir()}: ${causeOf(error)}`, "set TMPDIR to another");
  }
}

function removeWorkFolder(work: string): void {
  const remove = (): void => rmSync(work, { recursive: true, force: true, maxRetries: 5 });
  try {
    remove();
  } catch {
    // The build has made a folder read-only.
    for (const [path, stats] of listingOf([work])) if (stats.isDirectory()) chmodSync(path, 0o700);
    remove();
  }
}

function stepText({ snapshot, failure }: Attempt): string {
  const { flash = 0, ram = 0 } = snapshot?.report.totals ?? {};
  return lines(snapshot && `flash ${bytes(flash)}, RAM ${bytes(ram)}`, failure).join("; ");
}

/** Without one program there is nothing to compare, and the cause is the command or the project. */
function nothingMeasured({ variant, failure = "", succeeded, log }: Attempt, keptLog = log): InputError {
  const end = readFileSync(log, "utf8").trimEnd().split("\n").slice(-LOG_LINES_SHOWN).filter(Boolean);
  return new InputError(
    [`no variant could be measured. With ${variant.name}, ${failure}. Its log is ${keptLog}`]
      .concat(end.map((line) => `  | ${printable(line)}`))
      .join("\n"),
    succeeded
      ? "the command must compile and link with an AVR or ARM GCC on this machine, and pass its environment on to it"
      : "check that the command works here. If it needs files outside this folder, name their folder with --copy",
  );
}

async function buildAll(builder: VariantBuilder, variants: readonly Variant[]): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  for (const [index, variant] of variants.entries()) {
    const step = `[${index + 1}/${variants.length}] ${variant.name}`;
    showProgress(`${step}: building`);
    const attempt = await builder.build(variant);
    printStep(`${step}: ${stepText(attempt)}`);
    attempts.push(attempt);
    await freeMemory();
    // The wrappers saw nothing, and other flags will not change that.
    if (index === 0 && attempt.succeeded && !attempt.snapshot) break;
  }
  return attempts.map((attempt) =>
    builder.isWanted(attempt)
      ? attempt
      : {
          ...attempt,
          program: undefined,
          snapshot: undefined,
          failure: "the build failed",
        },
  );
}

function warnOfChanges(copy: ProjectCopy, cwd: string): void {
  const changed = copy.changedOriginals().map((path) => printable(relative(cwd, path)));
  if (changed.length === 0) return;
  printMessage(
    "warning",
    `these files changed during the sweep: ${listed(changed)}. If you did not change them, the build found a way out of its copy`,
  );
}

export async function runSweep(variants: readonly Variant[], options: SweepOptions): Promise<Outcome[]> {
  const { command, cwd, out, signal } = options;
  requireProgram(command[0] ?? "");
  if (out !== undefined) checkOutFolder(out, variants);
  const project = findProject(command, cwd, options.copy ?? []);
  const work = makeWorkFolder();
  try {
    const copy = new ProjectCopy(project, join(work, "tree"));
    printStep(`Building in a copy of ${listed(project.places) || "no folder"}`);
    const attempts = await buildAll(new VariantBuilder(copy, options), variants).finally(() =>
      warnOfChanges(copy, cwd),
    );
    // Lets in a Ctrl-C that came while the last program was read.
    await setImmediate(undefined, { signal });
    const logs = keepFiles(attempts, out);
    const [first] = attempts;
    if (first && !attempts.some(({ snapshot }) => snapshot)) throw nothingMeasured(first, logs[0]);
    return attempts.map((attempt, index) => ({ ...attempt, log: logs[index] }));
  } finally {
    removeWorkFolder(work);
  }
}
