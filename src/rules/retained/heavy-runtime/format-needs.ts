// Whether the program's formats need the float part of printf or scanf, and the advice that is safe in each case.
import {
  type Family,
  floatConversionsIn,
  type Format,
  formatsOf,
  needsFullPrintf,
} from "../../../analysis/runtime/formats.js";
import { demangle, templateName } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { allPieces, contentsOf } from "../../../model/lookup.js";
import { lazy } from "../../../util/lazy.js";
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

/** Fewer characters that do not follow a zero are chance bytes of a table. */
const SHORTEST_LOOSE_TEXT = 6;
const PERCENT = 0x25;

function isTextByte(byte = 0): boolean {
  return (byte >= 0x20 && byte !== 0x7f && byte !== 0xff) || (byte >= 0x07 && byte <= 0x0d) || byte === 0x1b;
}

function stringsWithPercent(bytes: Buffer = Buffer.alloc(0)): string[] {
  const texts: string[] = [];
  for (let at = bytes.indexOf(PERCENT); at >= 0; at = bytes.indexOf(PERCENT, at)) {
    let start = at;
    while (isTextByte(bytes[start - 1])) start--;
    while (isTextByte(bytes[at])) at++;
    if (bytes[at] !== 0) continue;
    const text = bytes.toString("latin1", start, at);
    const isWhole = !bytes[start - 1] && !bytes.toString("utf8", start, at).includes("\ufffd");
    if (isWhole || (text.length >= SHORTEST_LOOSE_TEXT && /^[\s -~]+$/.test(text))) texts.push(text);
  }
  return texts;
}

/** Following the code can miss a format, so any string with a float conversion counts, unless the other family has it. */
function strayFloatText(firmware: Firmware, family: Family): string | undefined {
  const others = lazy(() => formatsOf(firmware, family === "printf" ? "scanf" : "printf")?.known ?? []);
  // "100% full" is no format.
  const isStray = (text: string): boolean =>
    floatConversionsIn(text).some((conversion) => !/^% [a-z]/i.test(conversion)) &&
    !others().some((other) => other.text === text);
  return allPieces(firmware)
    .filter(({ kind }) => kind !== "function" && kind !== "fill")
    .flatMap((piece) => stringsWithPercent(contentsOf(firmware, piece)))
    .find(isStray);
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
  const stray = strayFloatText(firmware, feature.formats);
  const holds = stray === undefined ? `a string with ${FLOATS}` : `the string ${JSON.stringify(stray)}`;
  return formats.mayNeedFloat || stray !== undefined
    ? {
        need: "possible",
        evidence: lines(`the image has ${holds}, which may be used as a format`, wideText),
        fix: `if no format uses ${FLOATS}, ${fix}`,
      }
    : { need: "none", evidence: lines(`no format needs it: none uses ${FLOATS}`, wideText), fix };
}
