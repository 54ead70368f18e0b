// A build in; the float formats that its printf or scanf cannot handle out.
import { codeIndexOf } from "../../analysis/code/reads/code-index.js";
import { codeOf } from "../../analysis/runtime/code.js";
import {
  type Family,
  floatConversionsIn,
  type Format,
  formatsOf,
  formattersOf,
  hasFloatText,
  type IntegerLibrary,
  integerLibraryOf,
} from "../../analysis/runtime/formats.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { firstOfEach, groupBy } from "../../util/collections.js";
import { firstLines } from "../../util/lists.js";
import type { Problem, Rule } from "../rule.js";
import { lineOf, quoted } from "./places.js";

const FIXES: Record<IntegerLibrary, (family: Family) => string> = {
  "newlib-nano": (family) => `link with -u _${family}_float`,
  newlib: (family) => `call ${family} and its variants without the "i", which stands for integers only`,
  picolibc: (family) => `link with -DPICOLIBC_DOUBLE_PRINTF_SCANF, which chooses the full ${family}`,
  "avr-libc": (family) => `link with -Wl,-u,vf${family} -l${family}_flt -lm`,
};

function formatText({ text, caller, wrappers, formatter }: Format): string {
  const through =
    wrappers.length > 0 ? `, through ${wrappers.map(({ name }) => demangle(name)).join(" and ")}` : "";
  return `${demangle(caller.name)} passes ${quoted(text)} to ${formatter.routine.name}${through}`;
}

function problemOf(firmware: Firmware, library: IntegerLibrary, formats: readonly Format[]): Problem[] {
  const first = formats.find(({ isCertain }) => isCertain) ?? formats[0];
  if (!first) return [];
  const { family } = first.formatter;
  const effect =
    family === "scanf" ? "reads no number" : library === "avr-libc" ? 'prints "?"' : "prints no number";
  return [
    {
      subject: family,
      severity: first.isCertain ? "error" : "warning",
      message: `${floatConversionsIn(first.text)[0] ?? "%f"} in ${quoted(first.text)} ${effect}, because this ${family} of ${library} has no float support`,
      evidence: firstLines(
        firstOfEach(formats, ({ caller, text }) => `${caller.start} ${text}`),
        formatText,
      ),
      fix: `${FIXES[library](family)}; or ${family === "printf" ? "print" : "read"} scaled integers`,
      location: lineOf(firmware, first.site),
    },
  ];
}

export const printfFloat: Rule = {
  name: "printf-float",
  summary: "A format with %f, %e or %g reaches a printf or scanf that was linked without float support",
  severity: "error",
  check({ firmware }) {
    const program = codeOf(firmware);
    if (!program) return [];
    const libraries = new Map(formattersOf(program).map((each) => [each, integerLibraryOf(program, each)]));
    const families = new Set([...libraries].flatMap(([{ family }, library]) => (library ? family : [])));
    if (families.size === 0 || !hasFloatText(program)) return [];
    return [...families].flatMap((family) => {
      const formats = (formatsOf(firmware, family)?.known ?? []).filter(
        ({ text, caller }) => floatConversionsIn(text).length > 0 && codeIndexOf(program).isReachable(caller),
      );
      const groups = groupBy(formats, ({ formatter }) => libraries.get(formatter));
      return [...groups].flatMap(([library, same]) => (library ? problemOf(firmware, library, same) : []));
    });
  },
};
