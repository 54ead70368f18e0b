import { hasFlag, SectionFlag } from "../../formats/elf/records.js";
import { lastAtOrBefore } from "../../util/collections.js";
import type { Range } from "../claims.js";
import type { Piece, PieceKind, Section } from "../firmware.js";
import { isCodeInput } from "../section-names.js";
import { rangeOf } from "../usage.js";
import type { SymbolGroup } from "./elf-symbols.js";
import { labelsOfInput, type StartLabel } from "./labels.js";
import { labelOfRest, type Span, unnamedIn } from "./spans.js";

const NO_LABELS: readonly StartLabel[] = [];

function labelOfGroup(group: SymbolGroup): StartLabel {
  const elf = group[0];
  return {
    address: elf.address,
    symbol: elf.name,
    aliases: group.length > 1 ? group.slice(1).map(({ name }) => name) : [],
    elf,
    exact: elf.size > 0,
  };
}

function kindOfSymbol({ elf }: StartLabel, span: Span | undefined, section: Section): PieceKind {
  if (span?.label?.kind === "reserved" || span?.label?.kind === "linker") return span.label.kind;
  if (elf && elf.type !== "none") return elf.type === "function" ? "function" : "variable";
  const isCode = span?.input
    ? isCodeInput(span.input.name)
    : !!section.elf && hasFlag(section.elf, SectionFlag.execute);
  return isCode ? "function" : "variable";
}

function symbolPiece(
  label: StartLabel,
  start: number,
  end: number,
  span: Span | undefined,
  section: Section,
): Piece {
  const { symbol, aliases, elf } = label;
  const kind = kindOfSymbol(label, span, section);
  const piece: Piece = {
    kind,
    symbol,
    aliases,
    section,
    address: start,
    size: end - start,
    input: span?.input,
    elf,
    estimated: !label.exact,
  };
  if (kind === "reserved") piece.reservedFor = span?.label?.reservedFor;
  return piece;
}

function namelessPiece(start: number, end: number, span: Span | undefined, section: Section): Piece {
  const input = span?.input;
  const { kind, symbol, reservedFor, spare } =
    span?.label ?? (input ? unnamedIn(input.file) : labelOfRest(section));
  const piece: Piece = {
    kind,
    symbol,
    aliases: [],
    section,
    address: start,
    size: end - start,
    input,
    elf: undefined,
    estimated: false,
  };
  return (reservedFor ?? spare) ? { ...piece, reservedFor, spare } : piece;
}

/** The labels are in address order. */
function labelsWithin(labels: readonly StartLabel[], start: number, end: number): readonly StartLabel[] {
  if ((labels[0]?.address ?? start) >= start && (labels.at(-1)?.address ?? start) < end) return labels;
  const before = (address: number): number =>
    lastAtOrBefore(labels, address - 1, (label) => label.address) + 1;
  return labels.slice(before(start), before(end));
}

function endOf([{ address, size }]: SymbolGroup): number {
  return address + size;
}

/**
 * Gives each byte to the last symbol that covers it, in address order. So one nested in another keeps its bytes, and so
 * does one after a size that is too large.
 */
function shareOut(
  groups: readonly SymbolGroup[],
  bounds: Range,
  give: (group: SymbolGroup, start: number, end: number) => void,
): void {
  const open: SymbolGroup[] = [];
  let position = bounds.start;
  const giveUpTo = (limit: number): void => {
    for (let last = open.pop(); last; last = open.pop()) {
      const end = Math.min(endOf(last), limit);
      if (end > position) give(last, position, end);
      position = Math.max(position, end);
      if (endOf(last) <= limit) continue;
      open.push(last);
      break;
    }
    position = Math.max(position, limit);
  };
  for (const group of groups) {
    if (group[0].size === 0) continue;
    giveUpTo(Math.min(group[0].address, bounds.end));
    open.push(group);
  }
  giveUpTo(bounds.end);
}

/**
 * Divides a section among its owners: symbols with a size first, then names without one, then input sections,
 * and a catch-all for the rest. So the pieces add up to the section by construction.
 * @param spans in address order, and disjoint
 * @param groups the ELF's symbols; without them, the map's are used
 * @param isCompiled whether a compiler made the file, and so gave each variable its size
 */
export function piecesOf(
  section: Section,
  spans: readonly Span[],
  groups: readonly SymbolGroup[] | undefined,
  isCompiled: (file: string) => boolean,
): Piece[] {
  const bounds = rangeOf(section);
  const unsized = groups?.filter((group) => group[0].size === 0).map(labelOfGroup);
  const pieces: Piece[] = [];
  let position = bounds.start;
  let nextSpan = 0;

  /** The first that ends after `position`. */
  const upcomingSpan = (): Span | undefined => {
    while ((spans[nextSpan]?.end ?? Infinity) <= position) nextSpan++;
    return spans[nextSpan];
  };
  const labelsFor = (span: Span | undefined): readonly StartLabel[] => {
    if (span?.label?.kind === "strings") return NO_LABELS;
    if (unsized) return span?.input || !section.map ? unsized : NO_LABELS;
    return span?.input && span.label?.kind !== "linker" ? labelsOfInput(span.input) : NO_LABELS;
  };
  const add = (label: StartLabel | undefined, span: Span | undefined, end: number): void => {
    if (end <= position) return;
    pieces.push(
      label ? symbolPiece(label, position, end, span, section) : namelessPiece(position, end, span, section),
    );
    position = end;
  };
  const addUnclaimedUpTo = (limit: number): void => {
    while (position < limit) {
      const upcoming = upcomingSpan();
      const span = upcoming && upcoming.start <= position ? upcoming : undefined;
      const end = Math.min(limit, span?.end ?? upcoming?.start ?? limit);
      let open: StartLabel | undefined;
      for (const label of labelsWithin(labelsFor(span), position, end)) {
        const isEmptyArray = label.elf?.type === "object" && !!span?.input && isCompiled(span.input.file);
        if (isEmptyArray) continue;
        add(open, span, label.address);
        open = label;
      }
      add(open, span, end);
    }
  };

  shareOut(groups ?? [], bounds, (group, start, end) => {
    addUnclaimedUpTo(start);
    const upcoming = upcomingSpan();
    const holder = upcoming && upcoming.start <= position ? upcoming : undefined;
    const label = labelOfGroup(group);
    // Old AVR linkers shorten a function and leave its size as it was, so it ends with its input section.
    if (label.elf?.type !== "function" || !holder?.input) add(label, holder, end);
    else if (holder.start <= label.address) add(label, holder, Math.min(end, holder.end));
  });
  addUnclaimedUpTo(bounds.end);
  return pieces;
}
