// Whether the program's formats need the float part of printf or scanf, and the advice that is safe in each case.
import {
  floatConversionsIn,
  type Format,
  formatsOf,
  needsFullPrintf,
} from "../../../analysis/runtime/formats.js";
import { demangle, templateName } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { firstLines, lines } from "../../../util/lists.js";
import type { Feature } from "./features.js";

export interface FormatNeed {
  /** `possible`: the image has a float format that may reach it. `unknown`: the code cannot be read. */
  need: "needed" | "possible" | "unknown" | "none";
  evidence: string[];
  fix: string;
}

const FORMATS_SHOWN = 3;
const FLOATS = "%f, %e or %g";

function formatText({ text, caller }: Format): string {
  return `${JSON.stringify(text)} in ${templateName(demangle(caller.name))}`;
}

/** Undefined for a feature that has nothing to do with formats. */
export function formatNeedOf(firmware: Firmware, feature: Feature): FormatNeed | undefined {
  if (!feature.formats) return undefined;
  const formats = formatsOf(firmware, feature.formats);
  if (!formats) {
    const evidence = lines(!firmware.elf && "the ELF would show whether a format needs it");
    return { need: "unknown", evidence, fix: `if no format uses ${FLOATS}, ${feature.fix}` };
  }
  const floats = formats.known.filter(({ text }) => floatConversionsIn(text).length > 0);
  if (floats.length > 0) {
    return {
      need: "needed",
      evidence: firstLines(floats, (format) => `the format ${formatText(format)} needs it`, FORMATS_SHOWN),
      fix: "keep it while these formats use floats; to save the space, first change them to use scaled integers",
    };
  }
  const wide = feature.fixWithoutNano && formats.known.find(({ text }) => needsFullPrintf(text));
  const fix = (wide && feature.fixWithoutNano) || feature.fix;
  const wideText = wide && `the format ${formatText(wide)} needs the full C library`;
  return formats.mayNeedFloat
    ? {
        need: "possible",
        evidence: lines(`the image has a string with ${FLOATS}, which may be used as a format`, wideText),
        fix: `if no format uses ${FLOATS}, ${fix}`,
      }
    : { need: "none", evidence: lines(`no format needs it: none uses ${FLOATS}`, wideText), fix };
}
