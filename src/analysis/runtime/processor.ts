// An ARM ELF or object file in; the processor that its build attributes ask for out.
import type { ElfFile } from "../../formats/elf/elf-file.js";
import { oncePer } from "../../util/lazy.js";

export interface Processor {
  /** Such as `Armv7E-M`. */
  architecture: string;
  /** Undefined where no file names a profile. */
  isCortexM: boolean | undefined;
  /** Cortex-M0, M0+, M1 and M23: they lack most of Thumb-2, and fault on every unaligned access. */
  isBaseline: boolean;
}

/** The tags of the "Addenda to, and Errata in, the ABI for the Arm Architecture". */
const [FILE_TAG, CPU_RAW_NAME, CPU_NAME, CPU_ARCH, CPU_ARCH_PROFILE] = [1, 4, 5, 6, 7];
const M_ARCHITECTURES: Record<number, string> = {
  10: "Armv7-M",
  11: "Armv6-M",
  12: "Armv6-M",
  13: "Armv7E-M",
  16: "Armv8-M Baseline",
  17: "Armv8-M Mainline",
  21: "Armv8.1-M",
};
const BASELINES = [11, 12, 16];
const ARMV7 = 10;
const CONFORMANCE = 67;

/** The tags up to the profile, which come first but for the version of the ABI. */
function leadingTags(elf: ElfFile): Map<number, number> {
  const tags = new Map<number, number>();
  const section = elf.section(".ARM.attributes");
  const bytes = section ? elf.contents(section) : Buffer.alloc(0);
  const vendor = bytes.indexOf("aeabi\0");
  if (vendor < 0 || bytes[vendor + 6] !== FILE_TAG) return tags;
  for (let at = vendor + 11; at + 1 < bytes.length;) {
    const tag = bytes[at] ?? 0;
    const isText = tag === CPU_RAW_NAME || tag === CPU_NAME || tag === CONFORMANCE;
    if (!isText && tag !== CPU_ARCH && tag !== CPU_ARCH_PROFILE) break;
    if (!isText) tags.set(tag, bytes[at + 1] ?? 0);
    at = isText ? bytes.indexOf(0, at) + 1 || bytes.length : at + 2;
  }
  return tags;
}

export const processorOf: (elf: ElfFile) => Processor = oncePer((elf: ElfFile) => {
  const tags = leadingTags(elf);
  const [number = 0, profile] = [tags.get(CPU_ARCH), tags.get(CPU_ARCH_PROFILE)];
  const isCortexM = profile
    ? profile === "M".charCodeAt(0)
    : (number !== ARMV7 && number in M_ARCHITECTURES) || undefined;
  return {
    architecture: (isCortexM ? M_ARCHITECTURES[number] : undefined) ?? "Arm",
    isCortexM,
    isBaseline: BASELINES.includes(number),
  };
});
