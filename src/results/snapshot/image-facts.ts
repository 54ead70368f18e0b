// What a snapshot keeps of the image's contents, which only the ELF has.
import { stringLiteralsOf } from "../../analysis/strings/literals.js";
import { vectorTables } from "../../analysis/vectors.js";
import type { Firmware } from "../../model/firmware.js";

/** Each is absent without the ELF, and in snapshots of earlier releases. */
export interface ImageFacts {
  /** Of the bytes that the image stores. */
  checksum?: number;
  vectors?: { name: string; address: number; initialStackPointer?: number }[];
  strings?: { text: string; size: number }[];
}

const FNV_BASIS = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** FNV-1a. Loading `node:crypto` takes longer than this does on most images. */
function checksumOf(parts: readonly Uint8Array[]): number {
  let sum = FNV_BASIS;
  for (const bytes of parts)
    for (let index = 0; index < bytes.length; index++) sum = Math.imul(sum ^ (bytes[index] ?? 0), FNV_PRIME);
  return sum >>> 0;
}

export function imageFactsOf(firmware: Firmware): ImageFacts {
  const { elf, sections } = firmware;
  if (!elf) return {};
  return {
    checksum: checksumOf(
      sections.flatMap((each) => (each.stored && each.elf ? [elf.contents(each.elf)] : [])),
    ),
    vectors: vectorTables(firmware).map(({ name, address, initialStackPointer }) => ({
      name,
      address,
      initialStackPointer,
    })),
    strings: stringLiteralsOf(firmware).map(({ text, size }) => ({ text, size })),
  };
}
