// Names for input files that hold from one build to the next, whatever folder each was made in.
import type { ReportSymbol } from "../../analysis/sizes/types.js";
import { hasPassingName } from "../../model/input-files.js";
import { stemOf } from "../../model/origin.js";
import { unique } from "../../util/collections.js";
import { baseName, tidyPath } from "../../util/paths.js";
import { DEEPEST_STEPS, lastSteps, shortestNames } from "../../util/short-names.js";
import { type KeyOf, latestOf, matchAcross } from "./pairing.js";

/** The object that a symbol came from, or else its source file. */
export function fileOf({ object, archive, source }: ReportSymbol): string | undefined {
  if (object === undefined || hasPassingName(object)) return source;
  return archive === undefined ? object : `${archive}/${object}`;
}

interface File {
  given: string;
  path: string;
}

function rounds(): KeyOf<File>[] {
  const byEnd = Array.from({ length: DEEPEST_STEPS }, (_, index) => DEEPEST_STEPS - index);
  return [
    ({ path }) => path,
    ...byEnd.map((steps) => (file: File) => lastSteps(file.path, steps)),
    ({ path }) => baseName(stemOf(path)),
  ];
}

/** For each build, its paths mapped to short names. The same file has the same name in every build. */
export function commonNames(builds: readonly (readonly (string | undefined)[])[]): Map<string, string>[] {
  const files = builds.map((paths) =>
    unique(paths).flatMap((given) => (given === undefined ? [] : [{ given, path: tidyPath(given) }])),
  );
  const rows = matchAcross<File>(files, rounds);
  const names = shortestNames(rows.map((row) => latestOf(row).path));
  return builds.map(
    (_, build) =>
      new Map(rows.flatMap((row, index) => (row[build] ? [[row[build].given, names[index] ?? ""]] : []))),
  );
}
