// What lies where in each region: sections, the stored images of copied sections, and the gaps between them.
import type { ReportSection, Summary } from "../../analysis/sizes/types.js";
import type { MemoryKind, Region } from "../../model/firmware.js";
import { spareIn } from "../../model/regions.js";
import { groupBy } from "../../util/collections.js";
import { counted } from "../../util/numbers.js";

export interface Span {
  /** `image`: the bytes that are copied to a section elsewhere. `many`: a run of small sections. */
  kind: "section" | "image" | "many" | "gap" | "free";
  name: string;
  address: number;
  size: number;
  /** For a copied section and its image: the same number in both, and the address of the other. */
  copy?: { id: number; address: number };
  /** It shares addresses with the span before it, as overlays do. */
  overlaps?: boolean;
  /** It ends beyond its region. */
  overflows?: boolean;
}

export interface Area {
  name: string;
  memory: MemoryKind;
  /** Absent for sections that lie in no region. */
  region?: Region;
  /** In address order. */
  spans: Span[];
}

interface Placed {
  span: Span;
  memory: MemoryKind;
  region?: string;
}

/** Beyond this many in a region, the smaller sections are drawn together. */
const MOST_SPANS = 24;

function placesOf(section: ReportSection, id: number): Placed[] {
  const {
    name,
    address,
    loadAddress,
    size,
    stored,
    memory,
    loadMemory = memory,
    region,
    loadRegion,
  } = section;
  const running: Span = { kind: "section", name, address, size };
  if (!stored || loadAddress === address) return [{ span: running, memory, region }];
  const image: Span = { kind: "image", name, address: loadAddress, size, copy: { id, address } };
  return [
    { span: { ...running, copy: { id, address: loadAddress } }, memory, region },
    { span: image, memory: loadMemory, region: loadRegion },
  ];
}

function endOf({ address, size }: Span): number {
  return address + size;
}

function withSmallJoined(spans: readonly Span[]): Span[] {
  if (spans.length <= MOST_SPANS) return [...spans];
  const large = new Set(spans.toSorted((a, b) => b.size - a.size).slice(0, MOST_SPANS / 2));
  const runs: Span[][] = [];
  for (const span of spans) {
    const run = runs.at(-1);
    const last = run?.at(-1);
    const isMinor = (each: Span): boolean => !large.has(each) && !each.copy;
    if (run && last && isMinor(last) && isMinor(span) && span.address - endOf(last) < 16) run.push(span);
    else runs.push([span]);
  }
  return runs.flatMap((run): Span[] => {
    const [first] = run;
    if (!first || run.length === 1) return run;
    const size = run.reduce((end, span) => Math.max(end, endOf(span)), 0) - first.address;
    return [{ kind: "many", name: `[${counted(run.length, "section")}]`, address: first.address, size }];
  });
}

function withGaps(spans: readonly Span[], region: Region | undefined): Span[] {
  const limit = region ? region.origin + region.used + region.free - spareIn(region) : Infinity;
  const all: Span[] = [];
  let end = region?.origin ?? spans[0]?.address ?? 0;
  for (const span of spans) {
    if (span.address > end) all.push({ kind: "gap", name: "gap", address: end, size: span.address - end });
    all.push({ ...span, overlaps: all.length > 0 && span.address < end, overflows: endOf(span) > limit });
    end = Math.max(end, endOf(span));
  }
  if (region && end < limit) all.push({ kind: "free", name: "free", address: end, size: limit - end });
  return all;
}

/** The regions that hold something, in address order. */
export function addressSpace({ sections, regions }: Pick<Summary, "sections" | "regions">): Area[] {
  const placed = sections.flatMap(placesOf).sort((a, b) => a.span.address - b.span.address);
  const groups = groupBy(
    placed,
    ({ region, memory }) => regions.find(({ name }) => name === region) ?? memory,
  );
  return [...groups].map(([key, members]) => {
    const spans = withSmallJoined(members.map(({ span }) => span));
    return typeof key === "string"
      ? { name: `[${key}, in no region]`, memory: key, spans: withGaps(spans, undefined) }
      : { name: key.name, memory: key.kind, region: key, spans: withGaps(spans, key) };
  });
}
