// How much memory the main stack has: from its top down to the first byte that holds something else.
import type { Firmware, Piece } from "../../model/firmware.js";
import { piecesNamed } from "../../model/lookup.js";
import { DATA_SPACE } from "../code/avr/encoding.js";
import { vectorTables } from "../vectors.js";
import type { Frame } from "./frames/frame.js";
import type { Frames } from "./frames/frames.js";

const ALLOCATORS = ["_sbrk", "_sbrk_r", "malloc", "_malloc_r"];
/** Without regions, memory this far below the top is taken to be another RAM. */
const LARGEST_RAM = 0x100000;
/** Start-up code may leave a few bytes at the end of the array that it uses as a stack. */
const MOST_UNUSED_AT_TOP = 8;

/** The start-up code may load another stack pointer than the vector table has. The last one counts. */
export function topOf(firmware: Firmware, frames: Frames, startUp: readonly Frame[]): number | undefined {
  const loaded = startUp.findLast(({ stackTop }) => stackTop !== undefined)?.stackTop;
  if (!frames.isAvr) return loaded ?? vectorTables(firmware)[0]?.initialStackPointer;
  const last = frames.program.image.elf.symbols().find(({ name }) => name === "__stack")?.address;
  const top = loaded ?? (last === undefined ? undefined : (last % DATA_SPACE) + 1);
  return top === undefined ? undefined : DATA_SPACE + top;
}

function isStackArray({ kind, address, size, symbol }: Piece, top: number): boolean {
  return (
    (kind === "variable" || kind === "unnamed") &&
    address < top &&
    (address + size - top <= MOST_UNUSED_AT_TOP || /stack/i.test(symbol)) &&
    top <= address + size
  );
}

/** The lowest address of the RAM that runs up to `top` without a hole. */
function bottomOfRam({ regions, target }: Firmware, top: number): number | undefined {
  const rams = regions.filter(({ kind }) => kind === "ram");
  if (target.architecture === "avr") return rams.length > 0 ? top - (rams[0]?.length ?? 0) : undefined;
  let bottom = top;
  for (const { origin, length } of rams.toSorted((a, b) => b.origin - a.origin))
    if (origin < bottom && origin + length >= bottom) bottom = origin;
  return bottom < top ? bottom : undefined;
}

/** @param top the first address above the stack, in the ELF's address space */
export function roomBelow(firmware: Firmware, top: number): number | undefined {
  const bottom = bottomOfRam(firmware, top);
  const floor = bottom ?? top - LARGEST_RAM;
  const usesHeap = ALLOCATORS.some((name) => piecesNamed(firmware, name).length > 0);
  const sections = firmware.sections
    .filter(({ address, size, memory }) => memory === "ram" && address < top && address + size > floor)
    .sort((a, b) => b.address - a.address);
  let lowest: number | undefined;
  for (const piece of sections.flatMap(({ pieces }) => pieces.toReversed())) {
    const { address, size, kind, reservedFor } = piece;
    if (address >= top) continue;
    lowest = address;
    if (reservedFor === "heap and stack" && usesHeap) return Math.max(0, top - address - leastHeap(firmware));
    const isEmptyHeap =
      reservedFor === "heap and stack" || (piece.spare && !(reservedFor === "heap" && usesHeap));
    const isOwnStack =
      reservedFor === "stack" && (address + size >= top - MOST_UNUSED_AT_TOP || !piece.elf?.size);
    if (kind !== "fill" && !isEmptyHeap && !isOwnStack && !isStackArray(piece, top))
      return Math.max(0, top - address - size);
  }
  const end = bottom ?? lowest;
  return end === undefined ? undefined : top - end;
}

/** CubeIDE's script sets aside this much for the heap, in one section with the stack. */
function leastHeap({ elf }: Firmware): number {
  return elf?.symbols().find(({ name }) => name === "_Min_Heap_Size")?.address ?? 0;
}
