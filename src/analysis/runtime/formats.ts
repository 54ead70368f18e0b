// A build in; the formats that reach the C library's printf and scanf, also through the project's wrappers, out.
import type { Firmware } from "../../model/firmware.js";
import { firstOfEach, unique } from "../../util/collections.js";
import { lazy, oncePer } from "../../util/lazy.js";
import type { Space } from "../code/instruction.js";
import type { Program, Routine } from "../code/program.js";
import { codeIndexOf } from "../code/reads/code-index.js";
import { callsOf, codeOf, constantCalls, elfAddressOf, reachedFrom, textAt } from "./code.js";
import { storedPointers } from "./tables.js";
import { argumentIn, keyOf, type Place, placeOfArgument } from "./trace/frame.js";
import { asPointer, type Word } from "./trace/values.js";

export type Family = "printf" | "scanf";

/** A library function that takes a format. */
export interface Formatter {
  routine: Routine;
  family: Family;
  /** Of the format. */
  place: Place;
  space: Space;
}

export interface Format {
  text: string;
  /** The function that names it, and the call that hands it on. */
  caller: Routine;
  site: number;
  /** The project's functions that it passes through. */
  wrappers: Routine[];
  formatter: Formatter;
  /** False if it is one entry of a table, or the first value of a variable. */
  isCertain: boolean;
}

const FORMATTER = /^_?(v?)(f|s|sn|as|asn|d)?i?(printf|scanf)(_r)?(_P)?$/;
const FORMAT_POSITIONS: Record<string, number> = { f: 1, s: 1, as: 1, d: 1, sn: 2, asn: 2 };
const CONVERSION = /%(?:\d+\$)?[-+ #0']*[\d*]*(?:\.[\d*]*)?([hljztL]*)([^])/g;
/** A float conversion in a run of text that ends a string. */
const FLOAT_IN_TEXT =
  // eslint-disable-next-line no-control-regex -- these bytes are what tells data from text
  /%[-+ #0']{0,4}[\d*]{0,3}(?:\.[\d*]{0,3})?[lL]?[aefgAEFG](?=[^\0-\x06\x0e-\x1a]{0,512}\0)/g;
const MOST_WRAPPERS = 4;

/** Such as `%.2f`, for each conversion that takes a floating-point number. */
export function floatConversionsIn(text: string): string[] {
  return [...text.matchAll(CONVERSION)].flatMap(([whole, , letter = ""]) =>
    /[aefg]/i.test(letter) ? whole : [],
  );
}

/** Whether it has a conversion that newlib-nano lacks even with floats: `%lld`, `%zu`, `%hhx` and the like. */
export function needsFullPrintf(text: string): boolean {
  return [...text.matchAll(CONVERSION)].some(([, size = ""]) => /ll|hh|[jzt]/.test(size));
}

/** A quick test. If it is false, no format needs floats, unless the program makes one as it runs. */
export const hasFloatText: (program: Program) => boolean = oncePer(({ image }: Program) =>
  image.sections.some((section) => {
    for (const { index } of image.contents(section).toString("latin1").matchAll(FLOAT_IN_TEXT)) {
      const start = section.address + index;
      const isCode =
        image.isMapped(section) &&
        image.code(section, { start, end: start + 2 }).stretches[0]?.kind === "code";
      if (!isCode) return true;
    }
    return false;
  }),
);

export const formattersOf: (program: Program) => readonly Formatter[] = oncePer((program: Program) =>
  program.routines.flatMap((routine): Formatter[] => {
    const match = routine.name.includes("f") ? FORMATTER.exec(routine.name) : null;
    if (!match) return [];
    const [, takesList, target = "", family, isReentrant, isInFlash] = match;
    const position = (FORMAT_POSITIONS[target] ?? 0) + (isReentrant ? 1 : 0);
    const place = placeOfArgument(program.isa, position, !takesList);
    return [{ routine, family: family as Family, place, space: isInFlash ? "program" : "data" }];
  }),
);

class FormatSearch {
  readonly found: Format[] = [];
  /** The functions that pass a format which is not known. */
  readonly unknown = new Set<Routine>();
  private readonly libraryRoutines: Set<Routine>;

  constructor(
    private readonly firmware: Firmware,
    private readonly program: Program,
  ) {
    this.libraryRoutines = new Set(formattersOf(program).map(({ routine }) => routine));
  }

  follow(
    formatter: Formatter,
    callee = formatter.routine,
    place = formatter.place,
    wrappers: Routine[] = [],
  ): void {
    const { program } = this;
    if (wrappers.length > 0 && codeIndexOf(program).hasUnseenCallers(callee)) this.unknown.add(callee);
    const followed = new Set<string>();
    // The callers of a library function are followed in their turn.
    const callers = codeIndexOf(program)
      .callersOf(callee)
      .filter((caller) => !this.libraryRoutines.has(caller));
    const calls = unique(callers).flatMap(
      (caller) => constantCalls(program, caller, callee, place) ?? callsOf(program, callee, [caller]),
    );
    const seen = new Set(calls.map(({ caller }) => caller));
    // It takes the address, or calls from code that could not be followed.
    for (const caller of callers) if (!seen.has(caller)) this.unknown.add(caller);
    for (const { caller, call } of calls) {
      if (caller.name === "__sbprintf") continue;
      const word = call.frame.argument(place);
      const argument = asPointer(word).offset === 0 ? argumentIn(program.isa, word) : undefined;
      if (argument && wrappers.length < MOST_WRAPPERS && !wrappers.includes(caller)) {
        const key = `${caller.start} ${keyOf(argument)}`;
        if (!followed.has(key)) this.follow(formatter, caller, argument, [caller, ...wrappers]);
        followed.add(key);
        continue;
      }
      const texts = this.textsOf(word, formatter.space);
      if (texts.length === 0) this.unknown.add(caller);
      for (const text of texts)
        this.found.push({
          text,
          caller,
          site: call.site,
          wrappers,
          formatter,
          isCertain: typeof word === "number",
        });
    }
  }

  private textsOf(word: Word, space: Space): string[] {
    const { firmware, program } = this;
    const textOf = (pointer: number): string | undefined =>
      pointer === 0 ? undefined : textAt(program.image, elfAddressOf(program, pointer, space));
    const pointers =
      typeof word === "number"
        ? [word]
        : storedPointers(firmware, program, word, (pointer) => textOf(pointer) !== undefined)?.pointers;
    return (pointers ?? []).flatMap((pointer) => textOf(pointer) ?? []);
  }
}

export interface Formats {
  known: Format[];
  /** The functions that pass a format which is not known. */
  unknown: Routine[];
  /** False only if no known format has a float conversion, and no format that is not known can have one. */
  mayNeedFloat: boolean;
}

function searchFormats(firmware: Firmware, family: Family): Formats | undefined {
  const program = codeOf(firmware);
  if (!program) return undefined;
  const search = new FormatSearch(firmware, program);
  for (const formatter of formattersOf(program)) if (formatter.family === family) search.follow(formatter);
  const known = firstOfEach(
    search.found,
    ({ site, text, formatter }) => `${site} ${formatter.routine.name} ${text}`,
  );
  const unknown = [...search.unknown];
  const mayNeedFloat =
    known.some(({ text }) => floatConversionsIn(text).length > 0) ||
    (unknown.length > 0 && hasFloatText(program));
  return { known, unknown, mayNeedFloat };
}

const searches = oncePer((firmware: Firmware) => ({
  printf: lazy(() => searchFormats(firmware, "printf")),
  scanf: lazy(() => searchFormats(firmware, "scanf")),
}));

/** Undefined where the code cannot be read. */
export function formatsOf(firmware: Firmware, family: Family = "printf"): Formats | undefined {
  return searches(firmware)[family]();
}

/** The C libraries that can be linked without float conversions, by the functions that such a formatter reaches. */
const INTEGER_ENGINES = [
  { library: "newlib-nano", engine: /^_(?:printf|scanf)_i$/ },
  { library: "newlib", engine: /^_+s{0,2}vfi(?:printf|scanf)_r$/ },
  { library: "picolibc", engine: /^__[ilm]_vf(?:printf|scanf)$/ },
  { library: "avr-libc", engine: /^(?:__ultoa_invert|conv_int)$/ },
] as const;
const FLOAT_ENGINE = /^(?:_(?:printf|scanf)_float|_l?dtoa_r|_strtod_[rl]|__[df]toa_engine|__floatunsisf)$/;
const DEEPEST_ENGINE = 4;

export type IntegerLibrary = (typeof INTEGER_ENGINES)[number]["library"];

/** The library whose integer-only code does its work. Undefined if it has floats, or is the project's own. */
export function integerLibraryOf(program: Program, { routine }: Formatter): IntegerLibrary | undefined {
  const names = [...reachedFrom(program, routine, DEEPEST_ENGINE)].map(({ name }) => name);
  if (names.some((name) => FLOAT_ENGINE.test(name))) return undefined;
  const library = INTEGER_ENGINES.find(({ engine }) => names.some((name) => engine.test(name)))?.library;
  return library === "avr-libc" && program.isa.pointerSize === 4 ? "picolibc" : library;
}
