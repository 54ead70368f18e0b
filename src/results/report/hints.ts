import type { Firmware } from "../../model/firmware.js";
import { LINK_TIME_CODE } from "../../model/input-files.js";
import type { Breakdown, BreakdownRow } from "./types.js";

function hasRow(rows: readonly BreakdownRow[], isWanted: (row: BreakdownRow) => boolean): boolean {
  return rows.some((row) => isWanted(row) || hasRow(row.children ?? [], isWanted));
}

/** The flags that would fill the gaps in a breakdown. */
export function hintsFor(firmware: Firmware, breakdown: Breakdown | undefined): string[] {
  const { elf, map } = firmware;
  const lacksSources = (): boolean => !firmware.debug();
  const sourceFlags = elf ? "compile and link with -g" : "compile with -g, and keep the ELF beside the map";
  const by = breakdown?.by ?? [];
  if (by.includes("source") && lacksSources()) return [`Source files need debug data: ${sourceFlags}.`];
  if (by.includes("folder") && lacksSources())
    return [`These are the folders of the object files. For those of the source files, ${sourceFlags}.`];
  if (by.includes("group") && firmware.lto)
    return ["With LTO, inlined code counts for the group of the function that it was inlined into."];
  if (!hasRow(breakdown?.rows ?? [], ({ name }) => name === LINK_TIME_CODE)) return [];
  const flags = [
    ...(lacksSources() ? [sourceFlags] : []),
    ...(map?.crossReferences ? [] : ["link with -Wl,--cref"]),
  ];
  return flags.length > 0 ? [`To trace link-time code to its files, ${flags.join(", or ")}.`] : [];
}
