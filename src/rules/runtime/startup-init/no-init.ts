// Variables that are meant to survive a reset, and that start-up overwrites.
import type { InputSection } from "../../../../grammars/map/syntax.js";
import { overlapOf, rangeOf } from "../../../analysis/runtime/ram.js";
import { isCopyOf, merged, type Sweep } from "../../../analysis/runtime/sweeps.js";
import type { Piece } from "../../../model/firmware.js";
import {
  inputName,
  type MapPattern,
  patternsOf,
  scriptLocationOf,
  takes,
} from "../../../model/link/script-patterns.js";
import { isNamed, nameOf } from "../../../model/lookup.js";
import { locationOf } from "../../../model/places.js";
import { symbolOfInput } from "../../../model/section-names.js";
import { groupBy } from "../../../util/collections.js";
import { leading, lines } from "../../../util/lists.js";
import type { Problem } from "../../rule.js";
import { labelled, nameAt } from "../places.js";
import { soundsKept, soundsLikeNoInit, type Subject } from "./subject.js";

/** The patterns of sections that are named for surviving a reset. */
function keepingPatterns({ firmware: { map }, section }: Subject): MapPattern[] {
  const later = (map ? patternsOf(map) : []).filter(
    ({ output }) => output.offset > (section.map?.offset ?? Infinity),
  );
  return later.filter(({ output, text }) => soundsKept(output.name) || soundsLikeNoInit(text));
}

function takesAnyVariable(pattern: MapPattern): boolean {
  return [".bss.any", ".data.any", "COMMON"].some((name) => takes(pattern, inputName(name, "any.o")));
}

function overwriting({ startUp, section }: Subject, piece: Piece): Sweep | undefined {
  const covers = (sweep: Sweep): boolean => overlapOf(sweep, rangeOf(piece)) > 0;
  const sweeps = startUp.sweeps.filter((sweep) => overlapOf(sweep, rangeOf(section)) > 0);
  return merged(sweeps).find((sweep) => covers(sweep) && (sweep.isZero || isCopyOf(sweep, section)));
}

function takenTooEarly(
  subject: Subject,
  input: InputSection,
  pieces: Piece[],
  later: MapPattern | undefined,
): Problem[] {
  const { firmware, section, startUp } = subject;
  const [first] = pieces;
  const sweep = first && !startUp.missedIn(section).includes(first) ? overwriting(subject, first) : undefined;
  if (!sweep) return [];
  const names = pieces.some(isNamed) ? leading(pieces.filter(isNamed), nameOf) : input.name;
  const taker = firmware.map && patternsOf(firmware.map).find(({ statement }) => statement === input.pattern);
  const isPlain = later !== undefined && soundsLikeNoInit(`${input.name} ${later.output.name}`);
  return [
    {
      subject: input.name,
      severity: isPlain ? "error" : "warning",
      message: `start-up ${sweep.isZero ? "clears" : "overwrites"} ${names} at every reset, because ${input.name} went into ${section.name}`,
      evidence: lines(
        taker && `the pattern ${taker.text} in ${section.name} takes it`,
        later &&
          `the later pattern ${later.text} in ${later.output.name} ${later.caught.length === 0 ? "catches nothing" : "does not get it"}`,
        `${nameAt(firmware, sweep.site)} fills ${labelled(firmware, sweep.start)} to ${labelled(firmware, sweep.end)}`,
      ),
      fix: later
        ? `in the script, move ${later.output.name} before ${section.name}: the first pattern that matches takes a section`
        : `in the script, add \`.noinit (NOLOAD) : { *(${input.name}) }\` before ${section.name}`,
      location: locationOf(firmware, first) ?? (taker && scriptLocationOf(firmware, taker)),
    },
  ];
}

/** A section of its own that lies between the symbols which bound the clearing of other sections. */
function withinBounds(subject: Subject): Problem[] {
  const { firmware, section, startUp } = subject;
  const range = rangeOf(section);
  const others = firmware.sections.filter((other) => other !== section && other.memory === "ram");
  const sweep = merged(startUp.sweeps).find((each) => each.isZero && overlapOf(each, range) === section.size);
  const cleared = others.filter((other) => sweep && overlapOf(sweep, rangeOf(other)) > 0);
  // RAM with error correction is cleared as a whole, but only after power-on.
  if (!sweep || cleared.length === 0 || cleared.some(({ stored }) => stored)) return [];
  if (sweep.end >= (section.region?.origin ?? Infinity) + (section.region?.length ?? 0)) return [];
  return [
    {
      subject: section.name,
      severity: "warning",
      message: `start-up clears ${section.name} at every reset, together with ${leading(cleared, ({ name }) => name)}`,
      evidence: [
        `${nameAt(firmware, sweep.site)} clears ${labelled(firmware, sweep.start)} to ${labelled(firmware, sweep.end)}`,
      ],
      fix: `in the script, move ${section.name} out from between the symbols that bound the clearing`,
      location: locationOf(firmware, section.pieces.find(isNamed)),
    },
  ];
}

export function noInitProblems(subject: Subject): Problem[] {
  const { section } = subject;
  if (soundsLikeNoInit(section.name)) return section.stored ? [] : withinBounds(subject);
  const patterns = keepingPatterns(subject);
  // The tests of its text come first, because it is slow to parse a pattern.
  const unmatched = patterns.filter(
    (pattern) =>
      pattern.caught.length === 0 && pattern.text.includes(section.name) && !takesAnyVariable(pattern),
  );
  const isMeant = ({ name, file }: InputSection): boolean =>
    soundsKept(name) || unmatched.some((pattern) => takes(pattern, inputName(name, file)));
  const candidates = section.pieces.filter(
    ({ input }) => input && input.name !== section.name && isMeant(input),
  );
  return [...groupBy(candidates, ({ input }) => input?.name).values()].flatMap((pieces) => {
    const input = pieces[0]?.input;
    if (!input) return [];
    const later = patterns.find((pattern) => takes(pattern, inputName(input.name, input.file)));
    // With -fdata-sections, a variable called `noinit_done` has a section of that name.
    const isOnlyItsName = pieces.some(({ symbol }) => symbol.startsWith(symbolOfInput(input.name) ?? " "));
    if (!later && (isOnlyItsName || !soundsLikeNoInit(input.name) || soundsKept(section.name))) return [];
    return takenTooEarly(subject, input, pieces, later);
  });
}
