// Which variables were put in flash on purpose, and so are watched by default.
import { demangle } from "../../formats/demangle/demangle.js";
import { hasFlag, SectionFlag } from "../../formats/elf/records.js";
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { isRuntimeLibrary } from "../../model/input-files.js";
import { isStandardStoredInput, symbolOfInput } from "../../model/section-names.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { oncePer } from "../../util/lazy.js";
import type { Placement } from "./profile.js";

const PROGMEM = /^\.progmem\w*(?:$|\.data(?:$|\.)|\.gcc)/;
/** The strings of `PSTR` and `F`, switch tables, compound literals, and what C++ adds to a class. */
const MADE_BY_COMPILER =
  /^(?:\.L\w+|__c|__compound_literal|CSWTCH|C|__func__|__FUNCTION__|__PRETTY_FUNCTION__)$|^_ZZ.*E3__c(?:_+\d+_?)?$|^_Z[TG]|::__c$/;

const FOR_SETTINGS =
  /param|config|cfg|setting|calib|(?:^|[._])cal$|default|factory|tuning|provision|(?:^|[._])nv[ms]?(?:$|[._])/i;

export function isOrdinarySection(outputSection: string): boolean {
  return /^\.?(?:text|s?rodata|data|progmem\w*)(?:%\d+)?$|^\.progmem\.data/.test(outputSection);
}

/** The script gathers the constants of chosen files in it, as with `*settings.o(.rodata*)`, and nothing else. */
const takesFilesByName = oncePer(
  ({ name, pieces }: Section) =>
    !isOrdinarySection(name) &&
    pieces.every(
      ({ kind, input }) =>
        kind !== "function" && (!input || /^[^(]*\.(?:o|obj)\b[^(]*\(/.test(input.pattern?.text ?? "")),
    ),
);

/** Such a section was written for the program's own values. */
export function soundsLikeSettings(section: string): boolean {
  return FOR_SETTINGS.test(section);
}

/** For a variable whose input section is known. */
export function placementIn(inputSection: string, symbol: string | undefined): Placement | undefined {
  if (symbol !== undefined && MADE_BY_COMPILER.test(withoutCloneSuffix(symbol))) return undefined;
  if (inputSection.startsWith(".jumptables")) return undefined;
  if (PROGMEM.test(inputSection)) return "progmem";
  if (!isStandardStoredInput(inputSection) || /^\.(?:progmem|vectors)/.test(inputSection)) return "section";
  // `.rodata.config` is the compiler's name for the variable `config`, and anyone else's for another.
  const namesake = inputSection.startsWith(".rodata.") ? symbolOfInput(inputSection) : undefined;
  const plain = (name: string): string => demangle(withoutCloneSuffix(name));
  return namesake !== undefined && symbol !== undefined && plain(namesake) !== plain(symbol)
    ? "section"
    : undefined;
}

export function placementOf({ target, map }: Firmware, piece: Piece): Placement | undefined {
  const { section, input, symbol, aliases, elf } = piece;
  if (section.memory !== "flash" || (input && isRuntimeLibrary(input.file))) return undefined;
  // Without a map, the script's variables cannot be told from its other labels.
  if (piece.kind === "linker" && !map) return undefined;
  // An array of no elements only marks a place.
  if (elf?.type === "object" && elf.size === 0) return undefined;
  // A label in assembly code has no type, and is no variable for that.
  if (elf && elf.type !== "object" && section.elf && hasFlag(section.elf, SectionFlag.execute))
    return undefined;
  if (!input)
    return placementIn(
      target.architecture === "avr" && section.name === ".text" ? ".progmem" : section.name,
      symbol,
    );
  if (takesFilesByName(section))
    return MADE_BY_COMPILER.test(withoutCloneSuffix(symbol)) ? undefined : "section";
  if (aliases.some((alias) => input.name.endsWith(`.${alias}`))) return undefined;
  const isNamedByScript =
    input.name.startsWith(".rodata.") && input.pattern?.text.includes(input.name) === true;
  return isNamedByScript ? "section" : placementIn(input.name, symbol);
}
