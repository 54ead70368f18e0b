// What one input says of a symbol that is not in the image.
import type { DiscardedSection } from "../../../grammars/map/syntax.js";
import { readableFile } from "../../analysis/graph/describe.js";
import type { Firmware } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";
import { discards, patternFor } from "../../model/link/script-patterns.js";
import { allPieces } from "../../model/lookup.js";
import { oncePer } from "../../util/lazy.js";
import type { WhyMatch } from "./types.js";

export interface Sighting extends Pick<WhyMatch, "status" | "reason" | "size" | "address"> {
  symbol: string;
  evidence: string;
  file?: string;
}

/** A map lists no local symbol, and a stripped ELF has lost them. */
export function showsLocals({ elf }: Firmware): boolean {
  return elf?.symbols().some(({ binding, type }) => binding === "local" && type === "file") ?? false;
}

export function dropped(
  firmware: Firmware,
  symbol: string,
  section: DiscardedSection,
  size = section.size,
): Sighting {
  const { name, file } = section;
  const pattern = firmware.map && patternFor(firmware.map, section);
  const evidence = `the map lists the section ${name} from ${readableFile(firmware, file)} as discarded`;
  return discards(pattern)
    ? {
        symbol,
        file,
        size,
        evidence,
        status: "discarded",
        reason: `the script discards it with ${pattern?.text ?? ""} in /DISCARD/`,
      }
    : {
        symbol,
        file,
        size,
        evidence,
        status: "collected",
        reason: "--gc-sections removed it, because it is never used",
      };
}

/** LTO makes most symbols local; one with a section of its own still shows by that section's name. */
const hidesLinkTimeSymbols = oncePer(
  (firmware: Firmware) =>
    !showsLocals(firmware) &&
    allPieces(firmware).some(
      ({ input }) => input && isLtoTemporary(input.file) && /^\.(?:text|rodata|data|bss)$/.test(input.name),
    ),
);

export function optimised(firmware: Firmware, symbol: string, file: string, evidence: string): Sighting {
  return hidesLinkTimeSymbols(firmware)
    ? {
        symbol,
        file,
        evidence,
        status: "unknown",
        reason: "LTO removed it, inlined it or made it local; the ELF would tell which",
      }
    : {
        symbol,
        file,
        evidence,
        status: "removed",
        reason: "LTO removed it, or inlined it wherever it was used",
      };
}
