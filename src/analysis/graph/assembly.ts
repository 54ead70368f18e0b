import type { ElfFile } from "../../formats/elf/elf-file.js";
import type { Firmware } from "../../model/firmware.js";
import { isLtoTemporary, splitArchiveMember } from "../../model/input-files.js";
import { oncePer, oncePerValue } from "../../util/lazy.js";
import { baseName } from "../../util/paths.js";

const ASSEMBLY = /\.(?:s|sx|asm)(?:\.o|\.obj)?$/i;

const fileSymbolsOf = oncePer(
  (elf: ElfFile) =>
    new Set(
      elf
        .symbols()
        .filter(({ type }) => type === "file")
        .map(({ name }) => baseName(name)),
    ),
);

const verdictsOf = oncePer((firmware: Firmware) =>
  oncePerValue((file: string) => hasAssemblySource(firmware, file)),
);

/** Whether an object was written in assembly, where code runs on from label to label and no compiler flag parts it. */
export function isAssembled(firmware: Firmware, file: string): boolean {
  return verdictsOf(firmware)(file);
}

function hasAssemblySource({ objects, elf }: Firmware, file: string): boolean {
  if (isLtoTemporary(file)) return false;
  const name = baseName(splitArchiveMember(file).object);
  if (ASSEMBLY.test(name)) return true;
  const object = objects.get(file);
  if (object) return [...fileSymbolsOf(object.elf)].every((source) => ASSEMBLY.test(source));
  // A compiler names its source. For an object that names none, ld puts in the object's own name.
  const sources = elf ? fileSymbolsOf(elf) : new Set<string>();
  return [name, name.replace(/\.\w+$/, ".s"), name.replace(/\.\w+$/, ".S")].some((each) => sources.has(each));
}
