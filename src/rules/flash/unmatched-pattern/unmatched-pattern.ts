import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary, splitArchiveMember } from "../../../model/input-files.js";
import { linkedFiles } from "../../../model/link/linked-files.js";
import { liveInputsByFile } from "../../../model/link/live-inputs.js";
import {
  discards,
  type MapPattern,
  patternsOf,
  scriptLocationOf,
} from "../../../model/link/script-patterns.js";
import { inputsOf } from "../../../model/map-queries.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { hex } from "../../../util/numbers.js";
import { baseName } from "../../../util/paths.js";
import type { Problem, Rule } from "../../rule.js";
import { ANY_FILE, filePattern, type FilePattern, filesNamed, isReplacedByLto } from "./file-patterns.js";
import { checkExclusion, renamedByLto } from "./lto-renames.js";

const SHOWN = 3;
/** As in AVR's own scripts. Passing over them saves starting the script parser. */
const OF_C_LIBRARY = /^\*lib(?:c|printf_flt)\.a:/;

function takenEarlier(firmware: Firmware, { pattern, files, wants }: FilePattern): Problem[] {
  const own = new Set(inputsOf(pattern.output));
  const taken = files
    .flatMap((file) => liveInputsByFile(firmware).get(file) ?? [])
    .filter((input) => wants(input) && !own.has(input));
  const winner = taken[0]?.pattern?.text;
  if (winner === undefined || !ANY_FILE.test(winner)) return [];
  return [
    {
      subject: pattern.text,
      severity: "warning",
      message: `${pattern.text} in ${pattern.output.name} catches nothing, because ${winner} comes first`,
      evidence: taken
        .slice(0, SHOWN)
        .map(({ name, file, address }) => `${name} of ${fileLabel(file)} is at ${hex(address)}`),
      fix: `move ${pattern.output.name} above the wider pattern, or add EXCLUDE_FILE to that one`,
      location: scriptLocationOf(firmware, pattern),
    },
  ];
}

/** `*nvm.o` where the build system writes `nvm.c.obj`. */
function misnamed(firmware: Firmware, pattern: MapPattern, glob: string): Problem[] {
  const stemOf = (path: string): string | undefined => /^\*?(\w[\w-]*)\./.exec(baseName(path))?.[1];
  const stem = /\.o(?:bj)?$/.test(glob) && !glob.includes(":") ? stemOf(glob) : undefined;
  const meant = [...linkedFiles(firmware)].find(
    (file) =>
      stem !== undefined &&
      !isLibraryFile(firmware, file) &&
      stemOf(splitArchiveMember(file).object) === stem,
  );
  const isPlacedThere = inputsOf(pattern.output).some(({ file }) => file === meant);
  if (meant === undefined || isPlacedThere) return [];
  return [
    {
      subject: pattern.text,
      severity: "warning",
      message: `${pattern.text} in ${pattern.output.name} names no linked file`,
      evidence: [`the link has ${meant}`],
      fix: `name the file as the linker sees it: *${baseName(splitArchiveMember(meant).object)}`,
      location: scriptLocationOf(firmware, pattern),
    },
  ];
}

function checkFilePattern(firmware: Firmware, pattern: MapPattern): Problem[] {
  const file = pattern.description()?.file;
  if (!file || (!firmware.lto && pattern.caught.length > 0)) return [];
  const files = filesNamed(firmware, file);
  const replaced = files.filter((each) => isReplacedByLto(firmware, each));
  const takesLinkTimeCode = pattern.caught.some((input) => isLtoTemporary(input.file));
  if (replaced.length > 0 && !takesLinkTimeCode)
    return renamedByLto(firmware, filePattern(pattern, replaced));
  if (pattern.caught.length > 0) return [];
  return files.length > 0
    ? takenEarlier(firmware, filePattern(pattern, files))
    : misnamed(firmware, pattern, file.pattern);
}

function checkPatterns(firmware: Firmware, map: MapSyntax): Problem[] {
  const patterns = patternsOf(map).filter(
    (pattern) => !discards(pattern) && !OF_C_LIBRARY.test(pattern.text),
  );
  const byFile = patterns.filter(({ text }) => !ANY_FILE.test(text) && !text.startsWith("EXCLUDE_FILE"));
  const exclusions = firmware.lto ? patterns.filter(({ text }) => text.includes("EXCLUDE_FILE")) : [];
  const named = new Set(
    (exclusions.length > 0 ? byFile : []).flatMap(({ description }) => {
      const file = description()?.file;
      return file ? filesNamed(firmware, file) : [];
    }),
  );
  return [
    ...byFile.flatMap((pattern) => checkFilePattern(firmware, pattern)),
    ...exclusions.flatMap((pattern) => checkExclusion(firmware, pattern, named)),
  ];
}

export const unmatchedPattern: Rule = {
  name: "unmatched-pattern",
  summary: "A script pattern that names a file catches nothing, as when LTO renamed the object",
  severity: "error",
  check: ({ firmware }) => (firmware.map ? checkPatterns(firmware, firmware.map) : []),
};
