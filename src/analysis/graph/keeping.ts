// What the link was told to keep, whether or not anything refers to it.
import type { InputSection, MapSyntax, Pattern } from "../../../grammars/map/syntax.js";
import { placementOf } from "../../formats/script/patterns.js";
import type { ScriptInput } from "../../formats/script/types.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { inputName } from "../../model/link/script-patterns.js";
import { inputsOf } from "../../model/map-queries.js";
import { isMetadataSection } from "../../model/section-names.js";
import { concatenate } from "../../util/collections.js";
import { globMatcher } from "../../util/glob.js";
import { oncePer, oncePerValue } from "../../util/lazy.js";

/** The names that a compiler gives by itself, up to the part that it takes from a symbol. */
const FAMILY =
  /^(?:COMMON$|(?:\.text(?:\.(?:startup|unlikely|hot|exit|libgcc|avr-libc))?|\.s?(?:rodata|data|bss)|\.progmem\w*\.(?:data|gcc\w*)|\.gnu\.linkonce\.(?:[trdb]|sb?|armex\w+))(?=$|\.))/;
/** Every object has these, and nothing refers to an empty one. */
const ALWAYS_THERE = /^\.(?:text|data|bss)$/;

function isEmptyDefault({ name, size, file }: { name: string; size: number; file: string }): boolean {
  return size === 0 && ALWAYS_THERE.test(name) && !file.endsWith("(symbol from plugin)");
}

/** Whether the link had `--gc-sections`. Without it, ld discards only spare COMDAT copies and what the script says. */
export const collectsGarbage: (map: MapSyntax) => boolean = oncePer(
  ({ discarded, outputSections }: MapSyntax) => {
    if (discarded.some(isEmptyDefault)) return true;
    // Old linkers list no empty sections as discarded. C has no COMDAT, so a C function there was collected.
    const suspects = discarded.filter(
      ({ name, size }) => size > 0 && /^\.(?:text|data|bss)(?:$|\.[a-z]\w*$)/i.test(name),
    );
    const placed = new Set(
      suspects.length > 0 ? concatenate(outputSections.map(inputsOf)).map(({ name }) => name) : [],
    );
    return suspects.some(({ name }) => !placed.has(name) || ALWAYS_THERE.test(name));
  },
);

/** Whether a pattern takes a section of this name from any file. */
const takerOf = oncePer(({ text }: Pattern) => {
  const isForAllFiles = /^(?:SORT\w*\()?\*\)?\(/.test(text);
  const globs = isForAllFiles
    ? text.replace(/^(?:SORT\w*\()?\*|EXCLUDE_FILE ?\([^)]*\)/g, "").split(/[\s()]+/)
    : [];
  return oncePerValue((name: string) => globs.some((glob) => globMatcher(glob)(name)));
});

/** The compiler named the section, and a pattern for all of its kind placed it: nobody meant it in particular. */
export function isOrdinary({ name, pattern }: InputSection): boolean {
  const family = FAMILY.exec(name)?.[0];
  if (family === undefined) return false;
  return !pattern || takerOf(pattern)(family === name ? name : `${family}.\0`);
}

/** The description in the script that took a piece's input section, where the script is at hand. */
export function descriptionOf(firmware: Firmware, { input, section }: Piece): ScriptInput | undefined {
  const script = input && firmware.script();
  if (!script) return undefined;
  const placement = placementOf(script, inputName(input.name, input.file));
  return placement?.section.name === section.name ? placement.input : undefined;
}

/** The patterns that hold an empty section which `--gc-sections` would have dropped but for KEEP. */
const keepingEmpties = oncePer((map: MapSyntax) => {
  const inputs = concatenate(map.outputSections.filter(({ name }) => !isMetadataSection(name)).map(inputsOf));
  const empties = inputs.filter((input) => isEmptyDefault(input) && input.symbols.length === 0);
  const collected = new Set(map.discarded.filter(isEmptyDefault).map(({ name }) => name));
  const isTelling = ({ name }: InputSection): boolean => collected.size > 0 && !collected.has(name);
  return new Set(empties.filter(isTelling).map(({ pattern }) => pattern));
});

const keptByPattern = oncePer<Firmware, Map<Pattern, boolean>>(() => new Map());

/** Whether KEEP stands around the pattern that took a piece. The map does not print it, but may give it away. */
export function isKept(firmware: Firmware, piece: Piece): boolean {
  const { map } = firmware;
  const pattern = piece.input?.pattern;
  if (!map || !pattern) return false;
  const known = keptByPattern(firmware);
  const kept = known.get(pattern) ?? descriptionOf(firmware, piece)?.keep ?? keepingEmpties(map).has(pattern);
  known.set(pattern, kept);
  return kept;
}
