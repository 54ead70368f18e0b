// A function's bytes go in. Out comes what stays the same wherever the linker puts it.
import type { Firmware, Piece } from "../../model/firmware.js";
import { contains } from "./image.js";
import type { Mention } from "./mention.js";
import { isCertain } from "./references.js";
import { meaningsOf, scanPiece } from "./scan.js";
import { withoutAlignment } from "./thumb/pool.js";

export interface Fingerprint {
  /** The function's bytes, with zeros for the bits of each target, and without the padding that aligns its literals. */
  bytes: Buffer;
  /** In the same order for functions whose `bytes` are equal. */
  targets: MaskedTarget[];
}

export interface MaskedTarget {
  kind: Mention["kind"];
  /** The address or number that the operand gives. Equal values mean the same target. */
  value: number;
  /** What it may point to, in the ELF's address space: one address, or for an AVR pair one per memory. */
  addresses: number[];
  /** False where it may be a plain number, so that copies which differ in it may be different code. */
  certain: boolean;
  /** Set where it points into the function itself (recursion, a jump table): compare this instead of `value`. */
  ownOffset?: number;
}

/**
 * A function's code without what depends on its place: offsets of calls and outward branches, and literals and
 * immediates that lie in the image. Two functions are copies when their `bytes` are equal and each pair of
 * `targets` agrees; what agreement means for two different addresses is the caller's choice.
 * Undefined without an ELF, and for code that is neither Thumb nor AVR.
 */
export function fingerprint(firmware: Firmware, piece: Piece): Fingerprint | undefined {
  const scanned = scanPiece(firmware, piece);
  if (!scanned) return undefined;
  const { image, code, mentions } = scanned;
  const bytes = Buffer.from(code.bytes.subarray(code.start - code.base, code.end - code.base));
  const targets: MaskedTarget[] = [];
  for (const mention of mentions) {
    const { kind, value, site, fields } = mention;
    const addresses = meaningsOf(image, mention);
    const isRelative = kind === "call" || kind === "jump";
    if (fields.length === 0 || (addresses.length === 0 && !isRelative)) continue;
    for (const field of fields) {
      const offset = site + field.offset - code.start;
      if (offset >= 0 && offset + 2 <= bytes.length)
        bytes.writeUInt16LE(bytes.readUInt16LE(offset) & ~field.mask, offset);
    }
    const certain = isCertain(image, mention);
    const own =
      certain || firmware.target.architecture === "arm"
        ? addresses.find((address) => contains(code, address))
        : undefined;
    targets.push({
      kind,
      value,
      addresses,
      certain,
      ownOffset: own === undefined ? undefined : own - code.start,
    });
  }
  return { bytes: firmware.target.architecture === "arm" ? withoutAlignment(code, bytes) : bytes, targets };
}
