// Where the script sends an input section, and which of its sections were left empty.
import type { OutputSection } from "../../../grammars/map/syntax.js";
import { matchesDescription, parseInputDescription } from "../../formats/script/patterns.js";
import type { Firmware } from "../../model/firmware.js";
import { scriptSectionFor } from "../../model/layout/script-section.js";
import { allInputs, inputsOf } from "../../model/map-queries.js";
import { soundsLikeVectorTable } from "../../model/section-kinds.js";
import { isMetadataSection } from "../../model/section-names.js";
import { placementIn } from "./placement.js";

const NOT_FLASH =
  /^\.data|bss|noinit|ram(?:$|[^a-z]|func)|ccm|tcm|heap|stack|dma|backup|retain|nocache|^\.(?:eeprom|fuse|lock|signature|user_signatures)/i;
/** What the toolchain's own scripts provide for. */
const BOILERPLATE =
  /^\.(?:hash|dyn\w+|gnu\.|rela?\.|note|i?plt|i?got|glue_7|vfp11|v4_bx|ARM\.|eh_frame|jcr|tm_clone|gcc_except)/;
const AVR_BOILERPLATE = /^\.(?:data|bss|noinit|eeprom|fuse|lock|signature|user_signatures|config)$/;

/** Where an input section goes. */
export interface Destination {
  section: string | undefined;
  isFlash: boolean;
  /** No input section of that name has bytes in the image. */
  isEmpty: boolean;
  /** `--gc-sections` would not have removed it, as far as is known. */
  isKept: boolean;
}

function isFlashSection(firmware: Firmware, name: string): boolean {
  const present = firmware.sections.find((section) => section.name === name);
  if (present) return present.memory === "flash";
  const region = scriptSectionFor(firmware.script(), name)?.region;
  const kind = firmware.regions.find((each) => each.name === region)?.kind;
  return kind ? kind === "flash" : !NOT_FLASH.test(name.replace(/param/gi, ""));
}

export function destinationOf(firmware: Firmware, inputSection: string): Destination {
  const outputs = firmware.map?.outputSections ?? [];
  const input = { file: "", section: inputSection };
  const takes = (text: string): boolean => {
    const description = parseInputDescription(text);
    return description !== undefined && matchesDescription(description, input);
  };
  const holder = outputs.find((output) =>
    inputsOf(output).some(({ name, size }) => name === inputSection && size > 0),
  );
  // Without a map, only an output section of the same name is known to take it.
  const namesake = firmware.map
    ? undefined
    : firmware.sections.find(({ name }) => `${inputSection}.`.startsWith(`${name}.`));
  const section = (
    namesake ??
    holder ??
    outputs.find(
      ({ name }) =>
        name === inputSection && firmware.map?.fixedAddresses.some(({ section }) => section === name),
    ) ??
    outputs.find(({ statements }) => statements.some((each) => each.kind === "pattern" && takes(each.text)))
  )?.name;
  const description = scriptSectionFor(firmware.script(), section ?? "")?.inputs.find((each) =>
    matchesDescription(each, input),
  );
  const collects = firmware.map?.discarded.some(({ name }) => /^\.(?:text|data|bss)$/.test(name)) ?? false;
  return {
    section,
    isFlash: isFlashSection(firmware, section ?? inputSection),
    isEmpty: !holder,
    isKept: !collects || (description?.keep ?? true),
  };
}

/** The purposely named flash sections of the script that got no bytes, and lost none to `--gc-sections`. */
export function emptiedSections(firmware: Firmware): OutputSection[] {
  const { map, target } = firmware;
  if (!map) return [];
  const filled = allInputs(map).filter(({ size }) => size > 0);
  // A script may offer several names for the vector table, and Cortex-M needs one only.
  const lacksVectors =
    target.architecture === "arm" && !filled.some(({ name }) => soundsLikeVectorTable(name));
  return map.outputSections.flatMap((output) => {
    const texts = output.statements.filter((each) => each.kind === "pattern").map(({ text }) => text);
    const isEmpty = inputsOf(output).every(({ size }) => size === 0);
    const mayLackVectors = lacksVectors && texts.length > 0;
    const isNamed = placementIn(output.name, undefined) === "section" && !soundsLikeVectorTable(output.name);
    if (!mayLackVectors && !(isEmpty && isNamed)) return [];
    if (isMetadataSection(output.name) || BOILERPLATE.test(output.name)) return [];
    if (target.architecture === "avr" && AVR_BOILERPLATE.test(output.name)) return [];
    const patterns = texts.flatMap((text) => parseInputDescription(text) ?? []);
    const wasCollected = (names: typeof patterns): boolean =>
      map.discarded.some(
        ({ name, size }) =>
          size > 0 && names.some((each) => matchesDescription(each, { file: "", section: name })),
      );
    // Many scripts put the vector table first in `.text`.
    const [first] = patterns;
    const vectors = first?.sections
      .find(({ pattern }) => soundsLikeVectorTable(pattern))
      ?.pattern.replace(/\.?\*$/, "");
    if (first && vectors !== undefined) {
      return lacksVectors && !wasCollected([first]) && isFlashSection(firmware, output.name)
        ? [{ ...output, name: soundsLikeVectorTable(output.name) ? output.name : vectors }]
        : [];
    }
    return isEmpty &&
      isNamed &&
      patterns.length > 0 &&
      isFlashSection(firmware, output.name) &&
      !wasCollected(patterns)
      ? [output]
      : [];
  });
}
