// What the map says of a section's bytes, before symbols come into it.
import type { InputSection, MapSyntax, OutputSection } from "../../../grammars/map/syntax.js";
import { likeLastTime, oncePer } from "../../util/lazy.js";
import { baseName } from "../../util/paths.js";
import { inAddressOrder, type Range } from "../claims.js";
import type { Piece, Reservation, Section } from "../firmware.js";
import { isLtoTemporary, LINKER_STUBS, splitArchiveMember } from "../input-files.js";
import { ALIGNMENT_SLACK } from "../layout/placement.js";
import { inputsOf } from "../map-queries.js";
import { isCodeInput, isMergedInput, isReservingSection, reservationNamedBy } from "../section-names.js";
import { positionAssignedBy } from "./padding.js";

export interface Span extends Range {
  input?: InputSection;
  /** What bytes of it that no symbol claims are, unless they are plain bytes of `input`. */
  label?: Label;
}

export type Label = Pick<Piece, "kind" | "symbol" | "reservedFor" | "spare">;

const FILL: Label = { kind: "fill", symbol: "[fill]" };
const SCRIPT_DATA: Label = { kind: "linker", symbol: "[script data]" };
const STUBS: Label = { kind: "linker", symbol: "[linker stubs]" };
const STRINGS: Label = { kind: "strings", symbol: "[merged strings]" };
const UNNAMED: Label = { kind: "unnamed", symbol: "[unnamed]" };
/** Less than this after a stack's or heap's label is alignment. */
const SMALLEST_RESERVATION = 32;

export function reservation(reservedFor: Reservation | undefined): Label | undefined {
  return reservedFor && { kind: "reserved", symbol: `[reserved ${reservedFor}]`, reservedFor };
}

function canReserve(section: Section): boolean {
  return section.memory === "ram";
}

/** Recent linkers put all merged strings of a section into the first input section that has any. */
export function holdsSharedPool({ name, size, sizeBeforeRelaxing = size }: InputSection): boolean {
  return size > sizeBeforeRelaxing && isMergedInput(name);
}

export const unnamedIn: (file: string) => Label = likeLastTime((file: string) => {
  const owner = isLtoTemporary(file) ? "link-time code" : baseName(splitArchiveMember(file).object);
  return { kind: "unnamed", symbol: `[unnamed in ${owner}]` };
});

function labelOfInput(input: InputSection, section: Section): Label | undefined {
  if (input.file === LINKER_STUBS) return STUBS;
  if (isMergedInput(input.name)) return STRINGS;
  return canReserve(section) && isReservingSection(input.name)
    ? reservation(reservationNamedBy(input.name))
    : undefined;
}

/** For the bytes that the map does not list, and for all of them when there is no map. */
export const labelOfRest: (section: Section) => Label = oncePer((section: Section) => {
  const reserved =
    canReserve(section) && !section.stored ? reservation(reservationNamedBy(section.name)) : undefined;
  return reserved ?? (section.map ? FILL : UNNAMED);
});

const lastCodeIn = oncePer((output: OutputSection) =>
  inputsOf(output).findLast(({ name, size }) => size > 0 && isCodeInput(name)),
);

/** Whether the padding that `move` made shrinks when the program grows. */
function isSpare({ start, end }: Range, move: string, section: Section, map: MapSyntax): boolean {
  if (section.memory === "other") return false;
  if (move.startsWith(". = ALIGN ")) return !section.stored && end - start >= ALIGNMENT_SLACK;
  const { drift, isAddress } = positionAssignedBy(move, map);
  if (drift !== 0) return false;
  // Padding in front of the code, as after a vector table, is of no use to the code.
  const code = section.map && lastCodeIn(section.map);
  if (code) return code.address < start;
  // A small section of a round size was put just below that address, as a stack or a vector table in RAM is.
  const isChosenSize = section.size <= ALIGNMENT_SLACK && Number.isInteger(Math.log2(section.size));
  return isAddress && (!isChosenSize || reservationNamedBy(section.name) === "heap");
}

/** @param assignments those since the last bytes: `. += STACK_SIZE` comes just before its padding */
function labelOfPadding(
  span: Range,
  assignments: readonly string[],
  section: Section,
  map: MapSyntax,
): Label {
  const move = assignments.findLast((text) => text.startsWith(". = "));
  const spare = move !== undefined && isSpare(span, move, section, map);
  // A heap that runs up to `top - STACK_SIZE` is not the stack.
  const purpose = assignments
    .map((text) => (spare && text === move ? undefined : reservationNamedBy(text)))
    .findLast((named) => named !== undefined);
  const isReserved = canReserve(section) && span.end - span.start >= SMALLEST_RESERVATION;
  const label = reservation(isReserved ? purpose : undefined) ?? labelOfRest(section);
  return spare ? { ...label, spare } : label;
}

function listedSpans(output: OutputSection, section: Section, map: MapSyntax): Span[] {
  const spans: Span[] = [];
  let assignments: string[] = [];
  for (const statement of output.statements) {
    if (statement.kind === "assignment") assignments.push(statement.text);
    if (statement.kind === "assignment" || statement.kind === "pattern" || statement.size === 0) continue;
    const span: Span = {
      start: statement.address,
      end: statement.address + statement.size,
      input: undefined,
      label: undefined,
    };
    if (statement.kind === "input") {
      span.input = statement;
      span.label = labelOfInput(statement, section);
    } else if (statement.kind === "data") span.label = SCRIPT_DATA;
    else if (assignments.length === 0) span.label = labelOfRest(section);
    else span.label = labelOfPadding(span, assignments, section, map);
    spans.push(span);
    if (assignments.length > 0) assignments = [];
  }
  return spans;
}

/** Puts them in address order, and makes them disjoint and within the section. */
export function tidySpans(spans: Span[], section: Section): Span[] {
  // An input section that merging emptied keeps its old size in the map; the next row shows what is left.
  inAddressOrder(spans).forEach((span, index) => {
    span.start = Math.max(span.start, section.address);
    span.end = Math.min(span.end, spans[index + 1]?.start ?? Infinity, section.address + section.size);
  });
  return spans.filter(({ start, end }) => end > start);
}

export function spansOfMap(section: Section, map: MapSyntax): Span[] {
  return section.map ? tidySpans(listedSpans(section.map, section, map), section) : [];
}
