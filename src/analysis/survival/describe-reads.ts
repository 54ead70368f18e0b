import type { Range } from "../../model/claims.js";
import { groupBy, unique } from "../../util/collections.js";
import { listed } from "../../util/lists.js";
import { type EscapeKind, isLoad } from "../code/reads/access.js";
import type { Read } from "./profile.js";

const MOST_LINES = 6;

const MANNERS = { direct: "", loop: " in a loop", indexed: " by index" };
const ESCAPES: Record<EscapeKind, (through: string | undefined) => string> = {
  argument: (callee) =>
    `passes its address as an argument to ${callee ?? "a function that is called through a pointer"}`,
  returned: () => "returns its address",
  stored: (holder) =>
    holder ? `reaches it through a pointer stored in ${holder}` : "stores its address in memory",
  table: (holder) => `reads the pointer table ${holder ?? ""}, which holds its address`,
  range: (callee) =>
    `passes the linker symbols around it to ${callee ?? "a function that is called through a pointer"}`,
  computed: () => "computes with its address",
  relocation: () => "has a relocation against it",
};

function runsOf(reads: readonly Read[]): Range[] {
  const runs: Range[] = [];
  for (const { offset, end } of reads.toSorted((a, b) => a.offset - b.offset)) {
    const last = runs.at(-1);
    if (last && offset <= last.end) last.end = Math.max(last.end, end);
    else runs.push({ start: offset, end });
  }
  return runs;
}

/** The members that the reads start in; an array goes by its name unless single elements are read. */
export function fieldsOf(reads: readonly Read[]): string[] {
  const paths = reads
    .toSorted((a, b) => a.offset - b.offset)
    .map(({ kind, field }) => (kind === "direct" ? field?.path : field?.path.replace(/\[\d+\]/g, "[]")));
  return unique(paths.flatMap((path) => (path && path !== "[]" ? [path] : [])));
}

export function bytesOf(reads: readonly Read[]): string {
  const runs = runsOf(reads);
  const spans = runs.map(({ start, end }) => (end - start === 1 ? `${start}` : `${start}-${end - 1}`));
  return `${/^\d+$/.test(spans.join()) ? "byte" : "bytes"} ${listed(spans)}`;
}

function partsOf(reads: readonly Read[], size: number): string {
  const [run] = runsOf(reads);
  // A loop over several members is not named after its first.
  const fields = fieldsOf(reads.filter(({ kind, field }) => kind === "direct" || field?.path.includes("[")));
  const isWhole = run?.start === 0 && run.end === size;
  if (isWhole && reads.every(({ isBounded }) => isBounded))
    return fields.length > 0 && reads[0]?.kind === "direct" ? listed(fields) : "it";
  const place = reads.every(({ isBounded }) => isBounded)
    ? bytesOf(reads)
    : `from byte ${run?.start ?? 0} on`;
  return fields.length > 0 ? `${listed(fields)} (${place})` : isWhole ? "it" : place;
}

/** One line for each function and way of reading. */
export function describeReads(reads: readonly Read[], size: number): string[] {
  const groups = groupBy(reads, ({ reader, kind, through }) => `${reader} ${kind} ${through ?? ""}`);
  const lines = [...groups.values()].flatMap((group) =>
    group
      .slice(0, 1)
      .map(({ reader, kind, through }) =>
        isLoad(kind)
          ? `${reader} reads ${partsOf(group, size)}${MANNERS[kind]}${through ? `, through ${through}` : ""}`
          : `${reader} ${ESCAPES[kind](through)}`,
      ),
  );
  return lines.length > MOST_LINES
    ? [...lines.slice(0, MOST_LINES), `and ${lines.length - MOST_LINES} more reads`]
    : lines;
}
