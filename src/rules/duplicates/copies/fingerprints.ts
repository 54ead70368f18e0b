import { type Fingerprint, fingerprint } from "../../../analysis/code/fingerprint.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { oncePer } from "../../../util/lazy.js";

const fingerprints = oncePer((firmware: Firmware) => oncePer((piece: Piece) => fingerprint(firmware, piece)));

/** Made once for each function. */
export function fingerprintOf(firmware: Firmware, piece: Piece): Fingerprint | undefined {
  return piece.kind === "function" ? fingerprints(firmware)(piece) : undefined;
}

/** The size that copies share. Theirs may differ by the padding that aligns a literal pool. */
export function netSizeOf(firmware: Firmware, piece: Piece): number {
  const isPadded = firmware.target.architecture === "arm";
  return (isPadded ? fingerprintOf(firmware, piece)?.bytes.length : undefined) ?? piece.size;
}
