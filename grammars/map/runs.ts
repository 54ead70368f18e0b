// Rows that a size report seldom needs are kept in runs, which the lexer has checked, and split on first use.
import type { DebugUnit, DiscardedSection } from "./syntax.js";
import { DEBUG_NAME, INPUT_SECTION_ROW } from "./tokens.js";

function rowsIn<T>(runs: readonly string[], nodeOf: (fields: readonly string[]) => T): T[] {
  const row = new RegExp(INPUT_SECTION_ROW, "g");
  return runs.flatMap((run) => Array.from(run.matchAll(row), nodeOf));
}

export function splitDebugUnits(runs: readonly string[], section: ".debug_info" | ".comment"): DebugUnit[] {
  return rowsIn(
    runs.filter((run) => run.startsWith(` ${section} `)),
    ([, , offset = "", size = "", file = ""]) => ({
      offset: parseInt(offset, 16),
      size: parseInt(size, 16),
      file: file.trimEnd(),
    }),
  );
}

export function splitDiscarded(
  runs: readonly string[],
  fileOf: (text: string) => string,
): DiscardedSection[] {
  const isDebug = new RegExp(`^${DEBUG_NAME}`);
  return rowsIn(runs, ([, name = "", , size = "", file = ""]) => ({
    name,
    size: parseInt(size, 16),
    file: fileOf(file),
  })).filter(({ name }) => !isDebug.test(name));
}
