// An address in the code or data in; the words and the source line that a finding gives for it out.
import type { SourceLocation } from "../../formats/debug/debug-info.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { isNamed, nameOf, pieceAt } from "../../model/lookup.js";
import { locationOf } from "../../model/places.js";
import { hex } from "../../util/numbers.js";

/** The line of an instruction, or else of its function. */
export function lineOf(firmware: Firmware, site: number): SourceLocation | undefined {
  const line = firmware.debug()?.lineAt(site);
  return line?.line ? line : locationOf(firmware, pieceAt(firmware, site));
}

/** The symbol that covers an address, or else its section. */
export function nameAt(firmware: Firmware, address: number): string {
  const piece = pieceAt(firmware, address);
  if (piece && isNamed(piece)) return nameOf(piece);
  return piece
    ? `${piece.kind === "strings" ? "a string" : "unnamed bytes"} in ${piece.section.name}`
    : hex(address);
}

/** The labels at an address, such as a linker script defines. */
export function labelsAt({ elf }: Firmware, address: number): string[] {
  return (elf?.symbols() ?? [])
    .filter((symbol) => symbol.address === address && symbol.type === "none" && symbol.binding !== "local")
    .map(({ name }) => demangle(name));
}

/** `0x08000434 (_sidata)`. */
export function labelled(firmware: Firmware, address: number): string {
  const labels = labelsAt(firmware, address).slice(0, 4);
  return labels.length > 0 ? `${hex(address)} (${labels.join(", ")})` : hex(address);
}

/** A string of the program, quoted and cut to fit a line. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}...` : text);
}

const LONGEST_TEXT = 60;
