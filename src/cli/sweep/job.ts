// What a sweep and its compiler wrappers tell each other, through files in the work folder.
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Variant } from "../../results/sweep/variants.js";

/** The tools of a bare-metal toolchain. A compiler for the machine itself is left alone. */
export const CROSS_TOOL = /^(?:avr|[\w-]+-(?:elf|eabi(?:hf)?))-/;
export const COMPILER = /(?:^|-)(?:gcc|g\+\+|c\+\+|cc|clang|clang\+\+)(?:-[\d.]+)?$/;

export interface Job {
  variant: Variant;
  /** How often every file says `-fno-lto`. That is the project's setting. Only one more protects a file. */
  commonNoLtoCount: number;
  /** Holds everything that the sweep writes. */
  work: string;
  /** The copy of `/x` is `${mirror}/x`. */
  mirror: string;
  /** The user's folders that the build sees the copy in. */
  covered: string[];
  /** For this variant alone: its calls, links and temporary files. */
  folder: string;
}

/** One call of a cross compiler or linker. All paths are absolute. */
export interface Call {
  /** `refused`: it would have written outside the copy. */
  action: "compile" | "assemble" | "link" | "refused";
  outputs: string[];
  /** Set where it compiled C or C++: how often the project's line said `-fno-lto`. */
  noLtoCount?: number;
  /** Absent for a partial link. */
  link?: Link;
}

export interface Link {
  cwd: string;
  succeeded: boolean;
  /** Our own copies, since the build may strip, move or delete its files. A failed link may lack both. */
  map: string;
  elf: string;
  scripts: string[];
  searchPaths: string[];
}

export function recordCall({ folder }: Job, call: Call): void {
  appendFileSync(join(folder, "calls"), `${JSON.stringify(call)}\n`);
}

export function recordedCalls({ folder }: Job): Call[] {
  const path = join(folder, "calls");
  const lines = existsSync(path) ? readFileSync(path, "utf8").split("\n").filter(Boolean) : [];
  return lines.map((line) => JSON.parse(line) as Call);
}
