// A function goes in. Out come the addresses in the image that it names.
import { Machine } from "../../formats/elf/records.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { contains, type Image } from "./image.js";
import type { Mention } from "./mention.js";
import { meaningsOf, scanPiece } from "./scan.js";

export interface CodeReference {
  /** `address`: formed as data, which may be a function's address. */
  kind: "call" | "jump" | "address";
  /** In the ELF's address space, without the Thumb bit. It may be inside a function or variable. */
  address: number;
  /** False where a plain number would look the same: AVR register pairs, and ARM constants below 64 KiB. */
  certain: boolean;
}

/**
 * The addresses outside itself that a function calls, jumps to or forms: by literal pool, `movw`/`movt`, `adr`,
 * `ldi` or `subi`/`sbci` pairs, `lds` and `sts`. An AVR pair is listed once for each memory that it may point into.
 *
 * One linear pass, with no data flow: a section anchor shows as the address of the first variable that it serves.
 * Undefined without an ELF, and for code that is neither Thumb nor AVR.
 */
export function codeReferences(firmware: Firmware, piece: Piece): CodeReference[] | undefined {
  const scanned = scanPiece(firmware, piece);
  if (!scanned) return undefined;
  const { image, code, mentions } = scanned;
  return mentions.flatMap((mention) =>
    meaningsOf(image, mention)
      .filter((address) => !contains(code, address))
      .map((address) => ({
        kind: mention.kind === "constant" ? "address" : mention.kind,
        address,
        certain: isCertain(image, mention),
      })),
  );
}

export function isCertain({ elf }: Image, { kind, value }: Mention): boolean {
  return kind !== "constant" || (elf.header.machine !== Machine.avr && value > 0xffff);
}
