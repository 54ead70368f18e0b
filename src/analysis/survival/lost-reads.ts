// Which of a baseline's reads became constants? Optimisation turns a call into a loop and a loop into single loads,
// and merges and narrows loads; it never turns a load from a fixed place into an indexed one. So a read is lost when
// its bytes are no longer read in a way that it could have turned into.
import type { Range } from "../../model/claims.js";
import { isLoad } from "../code/reads/access.js";
import type { Read } from "./profile.js";

/** Of a longer loop, only the first elements are compared. */
const MOST_ELEMENTS = 4096;

function touches({ offset, end, width, stride }: Read, range: Range): boolean {
  const [first, last] = [Math.max(range.start, offset), Math.min(range.end, end) - 1];
  if (first > last) return false;
  const phase = (first - offset) % stride;
  return phase < width || first + stride - phase <= last;
}

function elementsOf({ offset, end, width, stride, isBounded }: Read): Range[] {
  const count = isBounded ? Math.min(Math.floor((end - width - offset) / stride) + 1, MOST_ELEMENTS) : 1;
  return Array.from({ length: count }, (_, index) => ({
    start: offset + index * stride,
    end: offset + index * stride + width,
  }));
}

function overlap(a: Read, b: Read): boolean {
  return touches(a, { start: b.offset, end: b.end }) && touches(b, { start: a.offset, end: a.end });
}

/** A narrowed load reads less of the same member. */
function withField({ offset, end, field }: Read): Range {
  return {
    start: Math.min(offset, field?.offset ?? offset),
    end: Math.max(end, field ? field.offset + field.size : end),
  };
}

/** The function loads from an address that it knows itself, as the compiler does for a plain `config.gain`. */
function isPlain({ kind, through }: Read): boolean {
  return kind === "direct" && through === undefined;
}

/** It is the first turn of a loop, which the baseline does ahead of the loop and the later build does inside it. */
function isPeeledTurn(read: Read, before: readonly Read[], after: readonly Read[]): boolean {
  const loopsFrom = (reads: readonly Read[], start: (loop: Read) => number): boolean =>
    reads.some((each) => each.kind === "loop" && each.width === read.width && start(each) === read.offset);
  return (
    loopsFrom(before, ({ offset, stride }) => offset - stride) &&
    loopsFrom(after, ({ offset }) => offset) &&
    !before.some((each) => each.kind !== "direct" && overlap(each, read))
  );
}

/** @param functions those of the later build */
export function lostReads(
  before: readonly Read[],
  after: readonly Read[],
  functions: ReadonlySet<string>,
): Read[] {
  // A read that the baseline has no like of may be what another turned into.
  const isLike = (earlier: Read, later: Read): boolean =>
    !isPlain(earlier) && overlap(earlier, later) && !(earlier.kind === "indexed" && later.kind !== "indexed");
  const novel = after.filter((later) => !before.some((earlier) => isLike(earlier, later)));
  // A pointer that was followed in one build may have been lost sight of in the other.
  const escapes = after.filter(
    (later) =>
      !isLoad(later.kind) &&
      !before.some(({ kind, through }) => kind === later.kind && through === later.through),
  );
  const heirs: Record<"plain" | "direct" | "loop", readonly Read[]> = {
    plain: after.filter((read) => isPlain(read) || novel.includes(read)),
    direct: after.filter((read) => read.kind === "direct" || novel.includes(read) || escapes.includes(read)),
    loop: after.filter((read) => read.kind !== "indexed" || novel.includes(read)),
  };
  const reaches = (reads: readonly Read[], range: Range): boolean =>
    reads.some((read) => touches(read, range));

  /** The function is still there, and no other took its read over. */
  const leftItsReader = (read: Read): boolean => {
    const [now, then] = [after, before].map((reads) =>
      reads.filter((each) => touches(each, withField(read))),
    );
    const readers = new Set(then?.map(({ reader }) => reader));
    const stillReads = now?.some(
      ({ reader, through }) => reader === read.reader || through === read.reader || !readers.has(reader),
    );
    return functions.has(read.reader) && stillReads === false;
  };

  // A call through a pointer may still lead to the function that did the loading.
  const isHandedOn = after.some(({ kind, through }) => kind === "argument" && through === undefined);

  return before.filter((read) => {
    if (!isLoad(read.kind) || (isHandedOn && functions.has(read.through ?? ""))) return false;
    if (read.kind === "indexed") return !after.some((later) => overlap(read, later));
    if (read.kind === "loop") return elementsOf(read).some((element) => !reaches(heirs.loop, element));
    if (isPeeledTurn(read, before, after)) return false;
    return isPlain(read)
      ? !reaches(heirs.plain, withField(read)) || leftItsReader(read)
      : !reaches(heirs.direct, withField(read));
  });
}
