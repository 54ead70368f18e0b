// Builds each variant in the copy of the project, and says what came of it.
import { mkdirSync, rmSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Firmware } from "../../model/firmware.js";
import {
  type Needs,
  type Snapshot,
  snapshotOf,
  type SnapshotOptions,
} from "../../results/snapshot/snapshot.js";
import type { Outcome } from "../../results/sweep/sweep.js";
import type { Variant } from "../../results/sweep/variants.js";
import { InputError } from "../../util/errors.js";
import { prepareEnvironment } from "./environment.js";
import { type Call, type Job, recordedCalls } from "./job.js";
import {
  loadProgram,
  missedFlags,
  overflows,
  prebuiltNotes,
  type Program,
  programsNamed,
  programsOf,
  severalPrograms,
} from "./linked-program.js";
import type { ProjectCopy } from "./project-copy.js";
import { relocator } from "./relocate.js";
import { type Cover, coverFor, runBuild } from "./run-build.js";

export interface SweepPlan extends SnapshotOptions {
  command: readonly string[];
  cwd: string;
  /** The program to measure, where the build links several. */
  program?: string;
  mcu?: string;
  /** Absent where the snapshots will be saved. */
  needs?: Needs;
  signal: AbortSignal;
}

export interface Attempt extends Outcome {
  log: string;
  /** The command ended with status 0. */
  succeeded: boolean;
  program?: Program;
}

const NO_LTO_NOTE = "The project compiles every file with -fno-lto. The variants with LTO override that.";

export class VariantBuilder {
  private cover?: Cover;
  private commonNoLtoCount = 0;
  private programName: string | undefined;
  private runs = 0;

  constructor(
    private readonly copy: ProjectCopy,
    private readonly plan: SweepPlan,
  ) {
    this.programName = plan.program;
  }

  async build(variant: Variant): Promise<Attempt> {
    const { job, log, succeeded } = await this.run(variant);
    const calls = recordedCalls(job);
    const [outside] = calls.find(({ action }) => action === "refused")?.outputs ?? [];
    if (outside !== undefined) {
      throw new InputError(
        `the build wants to write ${outside}, which is outside the folders that the sweep copied`,
        "name the folder that holds the build's files with --copy; the file was not written",
      );
    }
    // A variant without LTO always comes first.
    const counts = calls.flatMap(({ noLtoCount }) => noLtoCount ?? []);
    if (counts.length > 0 && (succeeded || calls.some(({ link }) => link)))
      this.commonNoLtoCount = Math.min(...counts);

    const notes = variant.lto && job.commonNoLtoCount > 0 ? [NO_LTO_NOTE] : [];
    const attempt = { variant, log, succeeded, notes, program: this.programOf(calls, succeeded, job) };
    const outcome = this.measured(attempt, calls, job);
    rmSync(join(job.folder, "tmp"), { recursive: true, force: true });
    return outcome;
  }

  /** A build that stopped early may have linked only another program, such as a bootloader. */
  isWanted({ program }: Attempt): boolean {
    return program === undefined || programsNamed([program], this.programName).length > 0;
  }

  private async run(variant: Variant): Promise<{ job: Job; log: string; succeeded: boolean }> {
    const { project, mirror } = this.copy;
    const { signal } = this.plan;
    await this.copy.reset(signal);
    const { prefix, places: covered } = (this.cover ??= coverFor(project, mirror));
    if (prefix.length === 0) await this.copy.addBulk(signal);
    const work = dirname(mirror);
    const folder = join(work, String(++this.runs));
    const job = { variant, commonNoLtoCount: this.commonNoLtoCount, work, mirror, covered, folder };
    const relocate = relocator(project, mirror, "utf8");
    const cwd = mirror + this.plan.cwd;
    mkdirSync(cwd, { recursive: true });
    const relocated = Object.entries(process.env).map(
      ([name, value = ""]) => [name, relocate(value)] as const,
    );
    const env = prepareEnvironment(job, { ...Object.fromEntries(relocated), PWD: cwd }, project);
    const log = join(folder, "log");
    const command = [...prefix, ...this.plan.command.map(relocate)];
    return { job, log, succeeded: await runBuild({ command, cwd, env, log }, signal) };
  }

  private programOf(calls: readonly Call[], succeeded: boolean, job: Job): Program | undefined {
    const programs = programsOf(calls);
    const wanted = programsNamed(programs, this.programName);
    if (!succeeded || programs.length === 0) return wanted.at(-1);
    const [only, ...others] = wanted;
    if (!only || others.length > 0) throw severalPrograms(programs, this.plan.program, job);
    this.programName ??= relative(job.mirror, only.path);
    return only;
  }

  private measured(attempt: Attempt, calls: readonly Call[], job: Job): Attempt {
    const { program, succeeded } = attempt;
    if (!program)
      return { ...attempt, failure: succeeded ? "the build linked no program" : "the build failed" };
    const firmware = loadProgram(program, this.plan.mcu, job);
    if (!firmware || (!program.succeeded && !overflows(firmware))) {
      // The sizes in the map of such a link are not those of any program.
      const findings = firmware && this.snapshotOf(firmware, job).findings;
      return {
        ...attempt,
        failure: "the link failed",
        findings: findings?.filter(({ rule }) => rule === "link-failure"),
      };
    }
    const missed = missedFlags(firmware, calls, job);
    if (missed !== undefined) return { ...attempt, program: undefined, failure: missed };
    return {
      ...attempt,
      snapshot: this.snapshotOf(firmware, job),
      failure: !program.succeeded
        ? "the link failed"
        : succeeded
          ? undefined
          : "the build failed after the link",
      notes: [...attempt.notes, ...prebuiltNotes(firmware, program, calls, job)],
    };
  }

  /** With the user's paths, since the copy's will be gone. */
  private snapshotOf(firmware: Firmware, { mirror, variant }: Job): Snapshot {
    const text = JSON.stringify(snapshotOf(firmware, this.plan, this.plan.needs));
    const snapshot = JSON.parse(text.replaceAll(`${mirror}/`, "/")) as Snapshot;
    const { inputs } = snapshot.report;
    inputs.map = `${variant.name}/firmware.map`;
    inputs.elf &&= `${variant.name}/firmware.elf`;
    return snapshot;
  }
}
