// The stack of a build as plain data for the page. A function is named by its index in `allPieces`.
import { framesOf } from "../../analysis/stack/frames/frames.js";
import { frameBytesAt, stackUseOf } from "../../analysis/stack/stack.js";
import type { Config } from "../../model/config.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { pieceAt } from "../../model/lookup.js";
import { firstLines } from "../../util/lists.js";
import { analyzeStack } from "../stack/stack.js";
import type { Stack, StackRoot } from "../stack/types.js";
import { indexOfPieces } from "./links.js";

export interface ShownRoot extends Omit<StackRoot, "path"> {
  /** `at` is a name where the step has no symbol of its own. */
  path: { at: number | string; frame: number }[];
}

export interface ShownStack extends Pick<Stack, "worst" | "available" | "interrupts" | "notes"> {
  roots: ShownRoot[];
}

/** Undefined where the stack cannot be measured. */
export function shownStack(firmware: Firmware, config: Config | undefined): ShownStack | undefined {
  if (!stackUseOf(firmware, config?.stack)) return undefined;
  const { worst, available, interrupts, notes, roots } = analyzeStack(firmware, { config });
  const indexAt = (address: number | undefined): number | undefined => {
    const piece = address === undefined ? undefined : pieceAt(firmware, address);
    return piece && piece.address === address ? indexOfPieces(firmware).get(piece) : undefined;
  };
  const shown = roots.map(({ path, reasons, ...root }) => ({
    ...root,
    path: path.map(({ symbol, address, frame }) => ({ at: indexAt(address) ?? symbol, frame })),
    reasons: firstLines(reasons, String),
  }));
  return { worst, available, interrupts, notes, roots: shown };
}

/** The stack that a function uses itself. */
export function frameOf(firmware: Firmware, { kind, address }: Piece): number | "not known" | undefined {
  if (kind !== "function" || !framesOf(firmware)) return undefined;
  return frameBytesAt(firmware, address) ?? "not known";
}
