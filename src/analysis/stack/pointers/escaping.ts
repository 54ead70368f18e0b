// The functions whose address is taken: by some code, or by data other than a vector table.
import { lazy, oncePer } from "../../../util/lazy.js";
import { contains } from "../../code/image.js";
import type { Routine } from "../../code/program.js";
import { dataObjectsOf } from "../../code/reads/data-objects.js";
import { dataWords } from "../../code/reads/data-words.js";
import type { VectorTable } from "../../vectors.js";
import type { Frames } from "../frames/frames.js";

/** Gives those that the data and the given routines name. */
export function escapingFunctions(
  frames: Frames,
  tables: readonly VectorTable[],
): (routines: readonly Routine[]) => number[] {
  const { program } = frames;
  const isVector = (address: number): boolean =>
    tables.some(({ address: start, size }) => contains({ start, end: start + size }, address));
  const inData = lazy(() =>
    dataWords(program, dataObjectsOf(program)).flatMap(({ address, value }) => {
      const entry = frames.functionAt(value);
      return entry === undefined || isVector(address) ? [] : entry;
    }),
  );
  const inCode = oncePer((routine: Routine) =>
    (program.mentionsOf(routine) ?? []).flatMap(({ kind, value }) =>
      kind === "constant" || (kind === "address" && !frames.isAvr) ? (frames.functionAt(value) ?? []) : [],
    ),
  );
  return (routines) => [...new Set([...inData(), ...routines.flatMap(inCode)])];
}
