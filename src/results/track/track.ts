// The sizes of the last link and this build go in, and what changed comes out. No rule runs, and no debug data is read.
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { isDriverTemporary } from "../../model/input-files.js";
import { allPieces } from "../../model/lookup.js";
import { compareText, sumBy } from "../../util/collections.js";
import { stableName } from "../compare/symbols.js";

/** Bytes of flash and of RAM, by symbol. Statics of one name, and a function's clones, share an entry. */
export type TrackedSizes = Map<string, [flash: number, ram: number]>;

/** What `report --track` adds to the report. */
export interface LinkChange {
  flash: number;
  ram: number;
  /** The largest first. They add up to `flash` and `ram`. */
  causes: { name: string; flash: number; ram: number; status: "added" | "removed" | "resized" }[];
}

function trackedName({ symbol, kind, input }: Piece): string {
  return kind === "unnamed" && isDriverTemporary(input?.file ?? "") ? "[unnamed]" : stableName(symbol);
}

/** Space that counts as free is left out: a heap that takes the rest of RAM would hide all growth. */
export function trackedSizes(firmware: Firmware): TrackedSizes {
  const sizes: TrackedSizes = new Map();
  for (const piece of allPieces(firmware)) {
    if (piece.spare) continue;
    const name = trackedName(piece);
    const [flash = 0, ram = 0] = sizes.get(name) ?? [];
    const { size, section } = piece;
    sizes.set(name, [
      flash + (section.loadMemory === "flash" ? size : 0),
      ram + (section.memory === "ram" ? size : 0),
    ]);
  }
  return sizes;
}

export function changeSince(before: TrackedSizes, after: TrackedSizes): LinkChange {
  const causes = [...new Set([...after.keys(), ...before.keys()])].flatMap((name): LinkChange["causes"] => {
    const [old, current] = [before.get(name), after.get(name)];
    const flash = (current?.[0] ?? 0) - (old?.[0] ?? 0);
    const ram = (current?.[1] ?? 0) - (old?.[1] ?? 0);
    const status = !old ? "added" : !current ? "removed" : "resized";
    return flash === 0 && ram === 0 ? [] : [{ name: demangle(name), flash, ram, status }];
  });
  const weight = ({ flash, ram }: { flash: number; ram: number }): number => Math.abs(flash) + Math.abs(ram);
  return {
    flash: sumBy(causes, ({ flash }) => flash),
    ram: sumBy(causes, ({ ram }) => ram),
    causes: causes.sort((a, b) => weight(b) - weight(a) || compareText(a.name, b.name)),
  };
}
