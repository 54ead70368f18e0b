// A build goes in. Out come the lines that define its globals, which show whether two builds have one source.
import type { Firmware } from "../../model/firmware.js";
import { ownDebug } from "../../model/places.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { baseName } from "../../util/paths.js";

/** Where a global is defined. Compiler options do not change that, and most edits to its file do. */
export interface Landmark {
  name: string;
  file: string;
  line: number;
}

export function landmarksOf(firmware: Firmware): Landmark[] {
  const landmarks = new Map<string, Landmark>();
  for (const { name, linkageName = name, external, unit, location } of ownDebug(firmware)?.definitions() ??
    []) {
    const file = baseName(location?.file ?? "");
    if (!external || !location?.line || file !== baseName(unit)) continue;
    const landmark = { name: withoutCloneSuffix(linkageName), file, line: location.line };
    landmarks.set(Object.values(landmark).join("\0"), landmark);
  }
  return [...landmarks.values()];
}
