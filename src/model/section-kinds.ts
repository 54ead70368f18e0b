// What a section is for, as far as its name and contents tell.
import type { Firmware, Section } from "./firmware.js";
import { inputsOf } from "./map-queries.js";

/** Made by the compiler, the assembler or the linker for their own ends. */
export function isToolchainSection(name: string): boolean {
  return /^(?:COMMON$|\.(?:ARM\.|eh_frame|gcc_except_table|got|igot|i?plt|rela?\.|glue_7|jcr|tm_clone_table|note|gnu|llvm|avr\.prop|literal|xt\.|init$|fini|dtors|trampolines|jumptables|tdata|tbss))/.test(
    name,
  );
}

export function isConstructorTable(name: string): boolean {
  return /^\.(?:(?:pre)?init_array|ctors)(?:$|\.)/.test(name);
}

/** The whole name says so, which is sure enough for an error. */
export function isVectorTable(name: string): boolean {
  return /^\.?(?:isr_?|interrupt_?|int_?)?vec(?:tor)?s?(?:_?table)?$/i.test(name);
}

/** A part of the name says so. That is enough to leave a section or symbol alone, but `.vector_math` passes too. */
export function soundsLikeVectorTable(name: string): boolean {
  return isVectorTable(name) || /vector|intvec|(?:^|[._])interrupts$/i.test(name);
}

/** As in `.ramfunc`, `.itcm_text`, `.ccmram` and `.fastcode`. */
export function soundsLikeRam(name: string): boolean {
  return /(?<!pa|prog|f)ram|[id]tcm|ccm|fast_?(?:code|run|text|func)|time_critical/i.test(name);
}

/** Memory that is used as it is found. */
export function soundsLikeScratch(name: string): boolean {
  return /no_?init|bss|heap|stack|dma|buf/i.test(name);
}

export function soundsLikeCode(name: string): boolean {
  return /func|text|code|critical|iram|itcm|fastrun|^\.?boot(?:loader)?$/i.test(name);
}

function isNonZero(bytes: Buffer): boolean {
  return bytes.some((byte) => byte !== 0);
}

/** Whether a stored section holds anything but zeros; undefined without the ELF or its objects. */
export function hasValues({ elf, objects }: Firmware, section: Section): boolean | undefined {
  if (elf && section.elf) return isNonZero(elf.contents(section.elf));
  const verdicts = (section.map ? inputsOf(section.map) : []).map(({ file, name }) => {
    const object = objects.get(file)?.elf;
    const input = object?.section(name);
    return object && input && (isNonZero(object.contents(input)) || object.relocations(input).length > 0);
  });
  return verdicts.includes(true) || (verdicts.includes(undefined) ? undefined : false);
}

/** A loader fills RAM from the image, as on the ESP32 or under a debugger, so start-up code copies nothing. */
export function hasLoader({ sections, target }: Firmware): boolean {
  if (sections.some(({ address, loadAddress }) => address !== loadAddress)) return false;
  return target.architecture === "other" || sections.every(({ memory }) => memory !== "flash");
}

/** Microchip's linkers place sections without a script's help, and list those in RAM for start-up code in `.dinit`. */
export function hasLinkerMadeInitTable({ sections }: Firmware): boolean {
  const isTable = ({ name }: { name: string }): boolean => /^\.dinit\b/.test(name);
  return sections.some((section) => isTable(section) || (section.map && inputsOf(section.map).some(isTable)));
}

const BOOT_DATA =
  /boot_?(?:2|hdr|header|data)|(?:image|img|app|fw)_?(?:hdr|header)|flash_?config|(?:^|[._])(?:ivt|dcd|ccfg|crp|uicr\w*|option_?bytes)$/i;

export function isForHardware(...names: (string | undefined)[]): boolean {
  return names.some((name) => name !== undefined && (soundsLikeVectorTable(name) || BOOT_DATA.test(name)));
}
