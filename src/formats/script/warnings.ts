// What ld accepts but the script's author is unlikely to have meant.

import { warningAt } from "../../../grammars/script/source.js";
import type { RegionStatement } from "../../../grammars/script/syntax.js";
import { unique } from "../../util/collections.js";
import type { Value } from "./evaluate.js";
import type { Evaluation } from "./evaluation.js";
import type { Step } from "./outline.js";

export function regionWarnings({ name, at }: RegionStatement, { extents }: Evaluation): string[] {
  const { ORIGIN, LENGTH } = extents.get(name) ?? {};
  const faults = [faultOf(ORIGIN), faultOf(LENGTH) ?? negativeLength(LENGTH?.value)];
  return unique(faults).flatMap((fault) => (fault ? warningAt(at, `memory region ${name} ${fault}`) : []));
}

function faultOf(part: Value | undefined): string | undefined {
  if (!part) return undefined;
  if (part.value === undefined) {
    return `is not known: ${part.needs} has no value when ld reads MEMORY (--defsym gives a symbol one)`;
  }
  return (
    part.premature &&
    `depends on ${part.premature} before ld has set it; name only regions above, and not through a symbol`
  );
}

/** -1 is left alone, as a way to write "no limit". */
function negativeLength(length = 0n): string | undefined {
  const signed = BigInt.asIntN(64, length);
  return signed < -1n ? `has the length ${String(signed)}, which ld takes as nearly unlimited` : undefined;
}

/** Inside an output section, `.=ALIGN(4)` is the section `4` of the file `.=ALIGN`. */
export function patternWarnings(step: Step): string[] {
  if (step.kind !== "section") return [];
  return step.inputs
    .filter(({ description }) => /^[\w.]*[-+]?=/.test(description.text))
    .map(({ description, at }) =>
      warningAt(
        at,
        `ld takes ${description.file.pattern} as a file's name; an assignment needs spaces around "="`,
      ),
    );
}
