// A verdict goes in. Out comes the change that stops the compiler from using the variable's value, for its compiler and
// its section.
import type { PresentVariable } from "../../analysis/survival/profile.js";
import type { Verdict } from "../../analysis/survival/verdicts.js";
import { lines } from "../../util/lists.js";

export const PRESENCE_FIX =
  'If it only has to be in the image, watch it with "require": "present" in fwlens.config.json';

const LEAK_FIX = "Keep its value out of headers, classes, weak defaults, aliases and other constants";

/** Up to version 12, GCC moves a volatile constant to RAM unless an attribute names its section. */
function staysInPlaceIfVolatile({ placement, inputSection, section }: PresentVariable): boolean {
  return placement !== undefined && !/^\.(?:rodata|text)/.test(inputSection ?? section);
}

function volatileFix(variable: PresentVariable): string | undefined {
  const { protection, placement, inputSection, section } = variable;
  if (protection?.compiler === "clang" || !staysInPlaceIfVolatile(variable)) return undefined;
  const condition = protection?.compiler === "gcc" ? "" : "with GCC, ";
  // GCC stops with "section type conflict" where a section mixes the two kinds.
  const what = placement === "section" ? `every constant in ${inputSection ?? section}` : "it";
  return `${condition}declare ${what} \`const volatile\`, also in the header`;
}

export function protectionFix({ present, isLto }: Verdict): string {
  // Without a map, GCC's LTO shows in the ELF, and clang's may not.
  const { mayUseLto, compiler } = present?.protection ?? {};
  const needsFlag = isLto || (mayUseLto === true && compiler === "clang");
  const fileFix = `define it in a file that has no code${needsFlag ? " and is compiled with -fno-lto" : ""}`;
  if (!present) return fileFix;
  if (present.protection?.hasLeak) return `${fileFix}, and nowhere else. ${LEAK_FIX}`;
  const fix = lines(volatileFix(present), fileFix).join(", or ");
  if (present.ignoredSection !== undefined)
    return `${fix}. To get it into ${present.ignoredSection}, remove __flash and read it with pgm_read_*`;
  return present.protection?.isProgramMemory ? `${fix}. Read it with pgm_read_*, unless it is __flash` : fix;
}
