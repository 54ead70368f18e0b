// The functions whose address is anywhere in the image, other than in a vector table.
import { contains } from "../../code/image.js";
import { dataObjectsOf } from "../../code/reads/data-objects.js";
import { dataWords } from "../../code/reads/data-words.js";
import type { VectorTable } from "../../vectors.js";
import type { Frames } from "../frames/frames.js";

export function escapingFunctions(frames: Frames, tables: readonly VectorTable[]): number[] {
  const { program } = frames;
  const isVector = (address: number): boolean =>
    tables.some(({ address: start, size }) => contains({ start, end: start + size }, address));
  const entries = new Set<number | undefined>();
  for (const routine of program.routines) {
    for (const { kind, value } of program.mentionsOf(routine) ?? [])
      if (kind === "constant" || (kind === "address" && !frames.isAvr)) entries.add(frames.functionAt(value));
  }
  for (const { address, value } of dataWords(program, dataObjectsOf(program)))
    if (!isVector(address)) entries.add(frames.functionAt(value));
  return [...entries].filter((entry) => entry !== undefined);
}
