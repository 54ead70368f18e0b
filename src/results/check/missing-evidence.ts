import type { Firmware } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";

function lacksObjects({ map, objects }: Firmware): boolean {
  const own =
    map?.loads.filter(
      (file) => /\.o(?:bj)?$/.test(file) && !/crt\w*\.o$/.test(file) && !isLtoTemporary(file),
    ) ?? [];
  return own.length > 0 && !own.some((file) => objects.get(file));
}

/** Each input that would let the rules see more, with the flag that adds it. */
export function missingEvidence(firmware: Firmware): string[] {
  const { map, elf } = firmware;
  const gaps: [boolean, string][] = [
    [!map, "the map: link with -Wl,-Map=firmware.map,--cref"],
    [!elf, "the ELF, which shows what the code reads: keep it beside the map, or pass --elf"],
    [!!map && !map.crossReferences, "cross-references: link with -Wl,--cref"],
    [!!elf && !firmware.debug(), "debug data: compile and link with -g"],
    [lacksObjects(firmware), "the object files: pass --objects DIR"],
  ];
  return gaps.filter(([isMissing]) => isMissing).map(([, remedy]) => remedy);
}
