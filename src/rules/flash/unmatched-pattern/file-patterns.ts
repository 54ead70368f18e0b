// Patterns that pick input sections by their file.
import { matchesDescription } from "../../../formats/script/patterns.js";
import type { InputDescription } from "../../../formats/script/types.js";
import type { Firmware } from "../../../model/firmware.js";
import { linkedFiles } from "../../../model/link/linked-files.js";
import { discardsByFile, liveInputsByFile } from "../../../model/link/live-inputs.js";
import { inputName, type MapPattern, sectionGlobsOf } from "../../../model/link/script-patterns.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { globMatcher } from "../../../util/glob.js";

/** A pattern that picks input sections by their file. */
export interface FilePattern {
  pattern: MapPattern;
  /** The user's linked files that it names. */
  files: string[];
  wants: (input: { name: string }) => boolean;
}

export const ANY_FILE = /^(?:\w+\()?\*\)?\(/;
export function filesNamed(firmware: Firmware, file: InputDescription["file"]): string[] {
  const description = { text: "", keep: false, file, sections: [], flags: [] };
  return [...linkedFiles(firmware)].filter(
    (each) => !isLibraryFile(firmware, each) && matchesDescription(description, inputName("", each)),
  );
}

export function filePattern(pattern: MapPattern, files: string[]): FilePattern {
  const matchers = sectionGlobsOf(pattern).map(globMatcher);
  return {
    pattern,
    files,
    wants: ({ name }) => matchers.length === 0 || matchers.some((matches) => matches(name)),
  };
}

/** ld lists no bytes under an object that it handed to the LTO plugin. */
export function isReplacedByLto(firmware: Firmware, file: string): boolean {
  return firmware.lto && !liveInputsByFile(firmware).has(file) && !discardsByFile(firmware).has(file);
}
