// Where flash starts at 0, a table of small numbers and a table of pointers look alike.
import { oncePer } from "../../../util/lazy.js";
import { isPowerOfTwo } from "../bits.js";
import type { Space } from "../instruction.js";
import type { Credit } from "./addresses.js";
import { type DataObject, isWritable } from "./data-objects.js";
import type { HeldPointer } from "./pointers.js";
import type { Search } from "./search.js";

const LONGEST_RECORD = 32;
/** A large variable with only one address in this many bytes has them by accident. */
const BYTES_PER_ACCIDENT = 100;
const [LEAST_BLOB, LEAST_ASSET] = [256, 16384];
const FEWEST_RECORDS = 4;

/** Whether the holder's type or size shows that a value which equals an address is none. */
export function isMereNumber(search: Search, held: HeldPointer): boolean {
  const { holder, offset, pointer, target, store } = held;
  const { addresses, objects, clues, program } = search;
  const { pointerSize } = program.isa;
  const isClear = addresses.isUnmistakable(pointer);
  const isStart = objects.viewsOf(target).some((view) => addresses.startsAt(pointer, view));
  // Code may keep a pointer anywhere, as in a pool of bytes.
  if (store && (isClear || isStart)) return false;
  const size = holder.end - holder.start;
  // An image, a table of bytes or another chip's firmware. In so much data, even a round address turns up.
  const isSparse = !store && size > BYTES_PER_ACCIDENT * search.wanted.wordCount(holder);
  const isRoundInAsset = pointer.origin % 0x100 === 0 && size >= LEAST_ASSET && !isWritable(holder);
  if (isSparse && (isStart ? isRoundInAsset : size >= LEAST_BLOB)) return true;
  // Three zeros and one byte, or a mask such as 0x08000000.
  if (!store && isClear && isPowerOfTwo(pointer.origin) && size > pointerSize)
    return offset % pointerSize !== 0 || clues.contentAt(holder, offset, pointerSize) === "integer";
  // The type of a clear address's holder is looked up later, and only if code fetches the address.
  switch (isClear ? undefined : clues.contentAt(holder, offset, pointerSize)) {
    case "pointer":
      return false;
    case "integer":
      return !(isStart && (size === pointerSize || isPointerTable(search, held)));
    case "other":
      return true;
    case undefined:
      // Only a packed struct has a pointer and such a size.
      return (
        pointerSize === 4 &&
        holder.name !== undefined &&
        (size % 4 !== 0 || offset % 4 !== 0) &&
        !(isStart && (isClear || offset % 4 === 0))
      );
  }
}

/** Whether a word of data that equals an address is a pointer, by the other words of its holder. */
export function tableCredit(search: Search, held: HeldPointer): Credit {
  const { holder, pointer, target, store } = held;
  const { pointerSize } = search.program.isa;
  const isRound = pointer.origin === target.start && search.addresses.mayBeRoundNumber(pointer);
  const hasCause = search.objects
    .viewsOf(target)
    .some((view) => search.addresses.causeOf(pointer, view) === "enough");
  if (!hasCause && (!isRound || store)) return "none";
  if (store) return "enough";
  const size = holder.end - holder.start;
  // Thirty-two bits seldom equal the start of a variable by accident.
  if (pointerSize === 4 && !isRound && size <= search.pointers.heldBy(holder).length * LONGEST_RECORD)
    return "enough";
  if (isPointerTable(search, held)) return "enough";
  // So are the records of a table that are variables of their own.
  const alike = pointerSize === 2 && size <= LONGEST_RECORD ? search.pointers.alike(held) : [];
  if (new Set(alike.map((other) => other.target)).size >= FEWEST_RECORDS) return "enough";
  return size <= LONGEST_RECORD && holder.name !== undefined ? "weak" : "none";
}

/** By holder, and by a column's stride and first offset. */
const columnsOf = oncePer<Search, (holder: DataObject) => Map<number, boolean>>(() =>
  oncePer(() => new Map()),
);

export function isPointerTable(search: Search, held: HeldPointer): boolean {
  const size = held.holder.end - held.holder.start;
  const columns = columnsOf(search)(held.holder);
  for (let stride = search.program.isa.pointerSize; stride <= Math.min(LONGEST_RECORD, size / 2); stride++) {
    if (size % stride !== 0) continue;
    const key = stride * LONGEST_RECORD + (held.offset % stride);
    const isColumn =
      columns.get(key) ??
      search.objects.spaces.some((space) => isColumnOfPointers(search, held, stride, space));
    columns.set(key, isColumn);
    if (isColumn) return true;
  }
  return false;
}

/** That member of each record is null or the start of a variable in that space, and at least two differ. */
function isColumnOfPointers(
  { program, objects, addresses }: Search,
  { holder, offset }: HeldPointer,
  stride: number,
  space: Space,
): boolean {
  const targets = new Set<number>();
  for (let address = holder.start + (offset % stride); address < holder.end; address += stride) {
    const value = program.image.numberAt(address, program.isa.pointerSize) ?? 0;
    if (value === 0) continue;
    const isStart = addresses.pages.some((page) => objects.at(page + value, space)?.start === page + value);
    if (!isStart) return false;
    targets.add(value);
  }
  return targets.size > 1;
}
