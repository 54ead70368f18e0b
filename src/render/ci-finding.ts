import { isAbsolute, relative } from "node:path";
import type { SourceLocation } from "../formats/debug/debug-info.js";
import type { Finding } from "../model/findings.js";
import type { Check } from "../results/check/types.js";

/** CI services attach a finding to a file by its path from the checkout, and need one for every finding. */
export function projectLocation(
  { location }: Finding,
  { inputs }: Check,
  projectFolder: string,
): SourceLocation {
  const { file, line } = location ?? { file: inputs.map ?? inputs.elf ?? "" };
  const inside = isAbsolute(file) ? relative(projectFolder, file) : file;
  return { file: (inside.startsWith("..") ? file : inside).replaceAll("\\", "/"), line };
}

/** The evidence and the fix, a line each. */
export function detailLines({ evidence, fix }: Finding): string[] {
  return [...evidence, `help: ${fix}`];
}
