// The functions that run before `main`.
import { imageOf } from "../code/image.js";
import type { Graph } from "./graph.js";
import { hasPiece, type PieceNode } from "./nodes.js";
import type { Node } from "./types.js";
import type { Firmware } from "../../model/firmware.js";
import { groupBy, unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";

export interface Constructor {
  /** The entry of the table. */
  entry: PieceNode;
  /** Absent where the inputs give only its file. */
  code?: PieceNode;
}

const TABLE = /^\.((?:pre)?init_array|ctors)(?:$|\.)/;
/** The compiler's function for the globals of one file. */
const INITIALISER = /^(?:_GLOBAL__(?:sub_)?I_|_sub_I_|global constructors keyed to )/;
const INITIALISER_BODY = /__static_initialization_and_destruction/;

export function isInitialiser({ piece }: PieceNode): boolean {
  return INITIALISER.test(piece.symbol) || INITIALISER_BODY.test(piece.symbol);
}

function pointerSize({ target, elf }: Firmware): number {
  return target.architecture === "avr" ? 2 : elf?.header.is64Bit ? 8 : 4;
}

/** The entries that the image holds from `start` to `end`; undefined where it cannot be read. */
function entriesBetween({ firmware, nodes }: Graph, start: number, end: number): Constructor[] | undefined {
  const size = pointerSize(firmware);
  if (!firmware.elf?.header.littleEndian || size > 4) return undefined;
  const image = imageOf(firmware.elf);
  const constructors: Constructor[] = [];
  for (let address = start; address + size <= end; address += size) {
    const [entry, word] = [nodes.at(address), image.numberAt(address, size)];
    if (!entry || word === undefined) break;
    // The old `.ctors` list starts with -1 and ends with 0.
    if (word !== 0 && word !== 2 ** (8 * size) - 1)
      constructors.push({ entry, code: nodes.at(size === 2 ? 2 * word : word) });
  }
  return constructors;
}

function entriesOf(graph: Graph, entry: PieceNode): Constructor[] {
  const { firmware, nodes, edges } = graph;
  const { address, size } = entry.piece;
  const read = entriesBetween(graph, address, address + size);
  if (read) return read;
  const count = Math.floor(size / pointerSize(firmware));
  const stated = edges.from(entry).flatMap(({ to, kind }) => (kind === "address" && hasPiece(to) ? to : []));
  const named = nodes.inFile(entry.file ?? "").filter(({ piece }) => INITIALISER.test(piece.symbol));
  const known = stated.length > 0 ? stated : count === 1 && named.length === 1 ? named : [];
  return Array.from({ length: count }, (_, index) => ({ entry, code: known[index] }));
}

/** Without a map, a table inside `.text` shows by its labels. */
function labelledEntries(graph: Graph, table: string): Constructor[] {
  const { map, elf } = graph.firmware;
  const [start, end] = [`__${table}_start`, `__${table}_end`].map((label) =>
    map ? undefined : elf?.symbols().find(({ name }) => name === label),
  );
  return (start && end && entriesBetween(graph, start.address, end.address)) ?? [];
}

/** In the order in which they run: `.preinit_array` and `.init_array` forwards, `.ctors` backwards. */
export const constructorsOf: (graph: Graph) => readonly Constructor[] = oncePer((graph: Graph) => {
  const byTable = groupBy(
    graph.nodes.pieces.filter(({ piece }) => piece.kind !== "function"),
    ({ piece: { input, section } }) => {
      const table = TABLE.exec(input?.name ?? section.name)?.[1];
      // ld turns `.ctors` around where the script puts it into `.init_array`.
      return table === "ctors" && section.name === ".init_array" ? "init_array" : table;
    },
  );
  const listed = (table: string): Constructor[] =>
    byTable.get(table)?.flatMap((entry) => entriesOf(graph, entry)) ?? labelledEntries(graph, table);
  return [...listed("preinit_array"), ...listed("init_array"), ...listed("ctors").reverse()];
});

export function isWritableVariable(node: Node): node is PieceNode {
  const { piece } = node;
  return (
    piece?.kind === "variable" &&
    piece.section.memory === "ram" &&
    !piece.input?.name.startsWith(".rodata") &&
    !/^_Z[TG]|^__dso_handle$/.test(piece.symbol)
  );
}

/** The variables that a constructor names, itself or in the body that an unoptimised build sets apart. */
export function variablesOf({ edges }: Graph, code: PieceNode): PieceNode[] {
  const bodies = edges
    .from(code)
    .flatMap(({ to, kind }) => (kind === "call" && hasPiece(to) && isInitialiser(to) ? to : []));
  const references = [code, ...bodies].flatMap((node) => edges.from(node));
  return unique(
    references
      .filter(({ kind }) => kind === "address")
      .map(({ to }) => to)
      .filter(isWritableVariable),
  );
}

/** Its code, and its part of the table unless that also holds others. */
export function nodesOf({ firmware }: Graph, { entry, code }: Constructor): Node[] {
  const isAlone = entry.piece.size === pointerSize(firmware);
  return [...(code ? [code] : []), ...(isAlone ? [entry] : [])];
}
