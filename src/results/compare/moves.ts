// The addresses that changed for a reason of their own, and not because something before them grew or shrank.
import type { ReportSection, Summary } from "../../analysis/sizes/types.js";
import { firstOfEach, groupBy } from "../../util/collections.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import type { Move } from "./types.js";

/** A gap below this size before a section may be its alignment. */
const WIDEST_ALIGNMENT = 256;

/** The last end of a section up to this address, where it runs or where it is stored. */
function lastEnd(address: number, { sections, regions }: Summary): number {
  if (regions.some(({ origin }) => origin === address)) return -Infinity;
  const ends = sections.flatMap((other) => [
    other.address + other.size,
    ...(other.stored ? [other.loadAddress + other.size] : []),
  ]);
  return ends.reduce((last, each) => (each <= address && each > last ? each : last), -Infinity);
}

export function followsASection(address: number, build: Summary): boolean {
  return address - lastEnd(address, build) < WIDEST_ALIGNMENT;
}

/** A section has only shifted if it still ends where it did, or if it went along with the end of the one before it. */
function hasShifted(old: Placed, current: Placed): boolean {
  if (old.address + old.size === current.address + current.size) return true;
  const shift = lastEnd(current.address, current.build) - lastEnd(old.address, old.build);
  const follows = [old, current].every(({ address, build }) => followsASection(address, build));
  return follows ? shift !== 0 : shift === current.address - old.address;
}

interface Placed {
  address: number;
  size: number;
  build: Summary;
}

function sectionMoves(before: Summary, after: Summary): Move[] {
  // Sections that share a name cannot be paired.
  const singles = ({ sections }: Summary): ReportSection[] =>
    [...groupBy(sections, ({ name }) => name).values()].flatMap((same) => (same.length === 1 ? same : []));
  const olds = new Map(singles(before).map((section) => [section.name, section]));
  return singles(after).flatMap((section) => {
    const old = olds.get(section.name);
    if (!old) return [];
    const move = (kind: Move["kind"], field: "address" | "loadAddress"): Move[] => {
      const from = { address: old[field], size: old.size, build: before };
      const to = { address: section[field], size: section.size, build: after };
      const hasMoved = from.address !== to.address && !hasShifted(from, to);
      return hasMoved ? [{ kind, name: section.name, before: from.address, after: to.address }] : [];
    };
    const isCopied = [old, section].some(
      ({ stored, address, loadAddress }) => stored && address !== loadAddress,
    );
    return [...move("section", "address"), ...(isCopied ? move("load address", "loadAddress") : [])];
  });
}

/** A build without `vectors` may still have the symbol or section that holds the other build's table. */
function tableAddress(build: Snapshot, other: Snapshot, name: string): number | undefined {
  const addressIn = (list: readonly { name: string; address: number }[] = []): number | undefined =>
    list.find((each) => each.name === name)?.address;
  const [holder, othersHolder] = [build, other].map(
    ({ report }) => addressIn(report.symbols) ?? addressIn(report.sections),
  );
  const othersTable = addressIn(other.vectors);
  const isKnown = holder !== undefined && othersHolder !== undefined && othersTable !== undefined;
  return addressIn(build.vectors) ?? (isKnown ? holder + othersTable - othersHolder : undefined);
}

function vectorMoves(old: Snapshot, current: Snapshot): Move[] {
  const tables = firstOfEach([...(current.vectors ?? []), ...(old.vectors ?? [])], ({ name }) => name);
  const [from, to] = [old, current].map(({ vectors }) => vectors?.[0]);
  const candidates = [
    ...tables.map(({ name }) => ({
      kind: "vector table" as const,
      name,
      before: tableAddress(old, current, name),
      after: tableAddress(current, old, name),
    })),
    {
      kind: "initial stack pointer" as const,
      name: to?.name ?? "",
      before: from?.initialStackPointer,
      after: to?.initialStackPointer,
    },
  ];
  return candidates.flatMap(({ before, after, ...what }) =>
    before === undefined || after === undefined || before === after ? [] : [{ ...what, before, after }],
  );
}

export function movesBetween(old: Snapshot, current: Snapshot): Move[] {
  const moves = [...vectorMoves(old, current), ...sectionMoves(old.report, current.report)];
  // The vector table's section says the same again.
  return firstOfEach(moves, ({ before, after }) => `${before} ${after}`);
}
