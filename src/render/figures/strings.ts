// How tables and pages show string literals.
import type { StringKind } from "../../analysis/strings/kinds.js";
import type { ReportString } from "../../analysis/strings/strings.js";
import { sumBy } from "../../util/collections.js";
import { bytes, counted } from "../../util/numbers.js";

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t", '"': '\\"', "\\": "\\\\" };

const KINDS: Record<StringKind, { noun: string; advice: string }> = {
  file: {
    noun: "source path",
    advice: "They come from `__FILE__`. `-fmacro-prefix-map=FOLDER/=` shortens them.",
  },
  assert: { noun: "assert text", advice: "`-DNDEBUG` removes those of `assert()`, and also its checks." },
  function: { noun: "function name", advice: "They come from `__func__`, in assert and log macros." },
};

/** As C spells it. */
export function quoted(text: string): string {
  return `"${text.replace(/[\n\r\t"\\]/g, (character) => ESCAPES[character] ?? "")}"`;
}

function totalOf(strings: readonly Pick<ReportString, "size">[], noun: string): string {
  return `${bytes(sumBy(strings, ({ size }) => size))} in ${counted(strings.length, noun)}`;
}

/** A sentence for each kind that debugging macros leave, and one for all of those kinds. */
export function stringCosts(strings: readonly Pick<ReportString, "size" | "kind">[]): string[] {
  const costs = Object.entries(KINDS).flatMap(([kind, { noun, advice }]) => {
    const same = strings.filter((each) => each.kind === kind);
    return same.length > 0 ? `${totalOf(same, noun)}. ${advice}` : [];
  });
  const all = strings.filter(({ kind }) => kind !== undefined);
  return costs.length > 1 ? [...costs, `Together, these are ${totalOf(all, "string")}.`] : costs;
}
