// The strings that a report lists.
import { listStrings, type ReportString } from "../../analysis/strings/strings.js";
import { plainName } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { globMatcher } from "../../util/glob.js";
import { withBaseNames } from "./filter.js";

const NEEDS_ELF = "no strings are listed, because their text is only in the ELF; name it with --elf";

/** Those whose text, user, section, object or archive the glob matches; all of them without one. */
export function stringsMatching(firmware: Firmware, glob: string | undefined): ReportString[] {
  if (!firmware.elf && !firmware.warnings.includes(NEEDS_ELF)) firmware.warnings.push(NEEDS_ELF);
  const strings = listStrings(firmware);
  if (glob === undefined) return strings;
  const matches = globMatcher(glob);
  return strings.filter(({ text, users, section, object, archive }) =>
    [text, ...users, ...users.map(plainName), section, ...withBaseNames([object, archive])].some(matches),
  );
}
