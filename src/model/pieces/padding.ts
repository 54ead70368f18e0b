// Tells padding of a fixed size from padding that runs up to a fixed address, by the script's lines in the map:
//
//   . = (. + _Min_Stack_Size)                 moves up when the program grows
//   . = (ORIGIN (RAM) + LENGTH (RAM))         stays, so the padding shrinks when the program grows
import type { MapSyntax } from "../../../grammars/map/syntax.js";
import { oncePer } from "../../util/lazy.js";
import { LIMITS } from "../../util/limits.js";
import { assignmentsOf } from "../map-queries.js";

export interface Position {
  /** How many bytes the value moves when the location counter moves by one. */
  drift: number;
  /** It is an address. Inside a section, a plain number is an offset from the section's start. */
  isAddress: boolean;
}

const CONSTANT: Position = { drift: 0, isAddress: false };
const COUNTER: Position = { drift: 1, isAddress: false };
const TERM =
  /(?:ALIGN|NEXT) \([\w.$]+\)|(?:ORIGIN|LENGTH|SIZEOF|ALIGNOF|DEFINED|(?:LOAD)?ADDR) \([^)]*\)|[\w.$]+|[-+(),?:]/g;

/** What follows the `=`, or the comma of an old `PROVIDE (name, value)`. */
function expressionOf(assignment: string): string {
  return assignment.replace(/^[^=,]*[=,] /, "");
}

const scriptOf = oncePer((map: MapSyntax) => ({
  definitions: new Map(assignmentsOf(map).map(({ target, text }) => [target, text])),
  positions: new Map<string, Position>(),
}));

function positionOfTerm(term: string, map: MapSyntax, depth: number): Position {
  if (/^(?:\.$|(?:ALIGN|NEXT|ADDR|LOADADDR) )/.test(term)) return COUNTER;
  if (/^(?:ORIGIN |ABSOLUTE$)/.test(term)) return { drift: 0, isAddress: true };
  const { definitions, positions } = scriptOf(map);
  const definition = definitions.get(term);
  if (definition === undefined || depth > LIMITS.expressionDepth) return CONSTANT;
  if (!positions.has(term)) {
    // A symbol may be defined in terms of itself, as in `size = DEFINED (size)?size:0x400`.
    positions.set(term, CONSTANT);
    positions.set(term, positionAssignedBy(definition, map, depth + 1));
  }
  return positions.get(term) ?? CONSTANT;
}

/** Adds up the terms with their signs. ld prints every operation in brackets, so no precedence is needed. */
export function positionAssignedBy(assignment: string, map: MapSyntax, depth = 0): Position {
  const sum = { ...CONSTANT };
  const outerSigns: number[] = [];
  let sign = 1;
  for (const [term] of expressionOf(assignment).matchAll(TERM)) {
    if (term === "(") outerSigns.push(sign);
    else if (term === ")") outerSigns.pop();
    else if ("+-,?:".includes(term)) sign = (outerSigns.at(-1) ?? 1) * (term === "-" ? -1 : 1);
    else {
      const { drift, isAddress } = positionOfTerm(term, map, depth);
      sum.drift += sign * drift;
      sum.isAddress ||= isAddress;
    }
  }
  return sum;
}

/**
 * For when there is no map to ask. A size that a person chose is a round number. Padding up to the end of a
 * memory has an odd size and a round end.
 */
export function looksLikeTheRest({ address, size }: { address: number; size: number }): boolean {
  const roundUnit = 2 ** (Math.floor(Math.log2(size)) - 4);
  return size >= 1024 && (address + size) % 256 === 0 && size % roundUnit !== 0;
}
