// Sections whose variables must start at zero, and that start-up does not clear.
import { contains } from "../../../analysis/code/image.js";
import type { Routine } from "../../../analysis/code/program.js";
import { fillsFrom, placesHolding, routinesNaming } from "../../../analysis/runtime/code.js";
import { overlapOf, rangeOf } from "../../../analysis/runtime/ram.js";
import { type Access, activityOf } from "../../../analysis/runtime/trace/activity.js";
import { constantPart, type Value } from "../../../analysis/runtime/trace/values.js";
import type { Piece } from "../../../model/firmware.js";
import { nameOf } from "../../../model/lookup.js";
import { locationOf } from "../../../model/places.js";
import { soundsLikeRam } from "../../../model/section-kinds.js";
import { isZeroedInput, symbolOfInput } from "../../../model/section-names.js";
import { leading, lines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Problem } from "../../rule.js";
import { labelsAt, nameAt } from "../places.js";
import { mayBeCopiedLater, pointerTo, soundsKept, type Subject } from "./subject.js";

const ZEROED = /bss|zero/i;
const BUFFER = /heap|stack|dma|buf|pool/i;
const MOST_VARIABLES = 64;
/** Anything larger is a buffer, which a DMA or a callee may fill. */
const LARGEST_STATE = 256;

/** The compiler put it there, and so relies on zeros. */
function isOrdinary({ input, section, symbol }: Piece): boolean {
  if (!input) return section.name === ".bss";
  const named = symbolOfInput(input.name);
  return /^(?:\.bss|COMMON)$/.test(input.name) || (isZeroedInput(input.name) && named === symbol);
}

/** An instruction that reads the variable, if no code gives it a first value or gets its address. */
function firstRead({ program, section }: Subject, piece: Piece): Access | undefined {
  const range = rangeOf({ address: pointerTo(program, piece.address), size: piece.size });
  const isIn = (value: Value): boolean =>
    !(typeof value === "object" && "whole" in value) && contains(range, constantPart(value)?.address ?? -1);
  if (piece.size > LARGEST_STATE || placesHolding(program, range.start).length > 0) return undefined;
  let read: Access | undefined;
  for (const routine of routinesNaming(program, pointerTo(program, section.address), range.end)) {
    const { loads, stores, calls } = activityOf(program, routine.start);
    const reads = loads.filter(({ address, space }) => space === "data" && isIn(address));
    const isAfterRead = ({ block, site }: Access): boolean =>
      reads.some((each) => (each.block === block ? each.site < site : each.block.order < block.order));
    const [first = 0, second = 0] = program.isa.argumentRegisters;
    const isPassed = calls.some(({ frame, target }) =>
      [first, second].some(
        (register) =>
          isIn(frame.argument({ register })) &&
          (target === undefined || (program.summaries.at(target).uses >>> register) & 1),
      ),
    );
    if (isPassed || stores.some((store) => isIn(store.value) || (isIn(store.address) && !isAfterRead(store))))
      return undefined;
    read ??= reads[0];
  }
  return read;
}

/** Start-up clears its first bytes. */
function isBegun({ startUp, section }: Subject): boolean {
  return startUp.sweeps.some((sweep) => sweep.isZero && contains(sweep, section.address));
}

/** One function, or tables, hold both its ends; or a function fills its region from the start. */
function mayBeClearedLater(subject: Subject): boolean {
  const { program, section, startUp } = subject;
  if (section.stored && mayBeCopiedLater(subject, section.address)) return true;
  const { start, end } = rangeOf({ address: pointerTo(program, section.address), size: section.size });
  const origin = pointerTo(program, section.region?.origin ?? section.address);
  const clearsRegion = (routine: Routine): boolean =>
    !startUp.hasRun(routine) && fillsFrom(program, routine, origin);
  if (routinesNaming(program, origin).some(clearsRegion)) return true;
  const atEnd = routinesNaming(program, end);
  const isInTable = placesHolding(program, start).some((place) =>
    [4, 8].some((offset) =>
      [end, section.size, section.size / 4].includes(program.image.numberAt(place + offset, 4) ?? 0),
    ),
  );
  return (
    isInTable ||
    routinesNaming(program, start).some(
      (routine) =>
        atEnd.includes(routine) &&
        (!startUp.hasRun(routine) || (!isBegun(subject) && fillsFrom(program, routine, start))),
    )
  );
}

export function zeroProblems(subject: Subject): Problem[] {
  const { firmware, startUp, section } = subject;
  const { name } = section;
  if (soundsKept(name) || soundsKept(section.region?.name ?? "")) return [];
  const variables = section.pieces.filter(
    ({ kind, input, symbol }) =>
      kind === "variable" && (symbolOfInput(input?.name ?? "") === symbol || !soundsKept(input?.name ?? "")),
  );
  const isMeantAsZero =
    variables.some((piece) => isOrdinary(piece) || ZEROED.test(piece.input?.name ?? "")) ||
    ZEROED.test(name) ||
    labelsAt(firmware, section.address + section.size).some((label) => ZEROED.test(label));
  const readsOf = (pieces: readonly Piece[]): { piece: Piece; read: Access }[] =>
    pieces.slice(0, MOST_VARIABLES).flatMap((piece) => {
      const read = firstRead(subject, piece);
      return read ? { piece, read } : [];
    });
  // A section that is only named for its memory says nothing of its first contents; its use must.
  if (!isMeantAsZero && !((section.stored || soundsLikeRam(name)) && readsOf(variables).length > 0))
    return [];

  const unfilled = new Set(startUp.missedIn(section));
  const isZeroed = (piece: Piece): boolean =>
    startUp.sweeps.some((sweep) => sweep.isZero && overlapOf(sweep, rangeOf(piece)) === piece.size);
  const missed = variables.filter((piece) => unfilled.has(piece) && !(section.stored && isZeroed(piece)));
  if (missed.length === 0 || !startUp.isWhole() || mayBeClearedLater(subject)) return [];
  const reads = readsOf(missed);
  const proof = reads.find(({ piece }) => isOrdinary(piece)) ?? reads[0];
  const isState = (piece: Piece): boolean =>
    piece.size <= LARGEST_STATE && !BUFFER.test(`${name} ${piece.symbol}`);
  const shown = proof ? reads.map(({ piece }) => piece) : missed.filter(isState);
  if (!proof && (shown.length === 0 || !(ZEROED.test(name) || shown.some(isOrdinary)))) return [];
  return [
    {
      subject: name,
      severity: proof && isOrdinary(proof.piece) ? "error" : "warning",
      message: `start-up does not clear ${isBegun(subject) ? "all of " : ""}${name}, so ${leading(shown, nameOf)} ${shown.length > 1 ? "do" : "does"} not start at zero`,
      evidence: lines(
        `${name} has ${bytes(section.size)} at ${hex(section.address)}${section.region ? `, in ${section.region.name}` : ""}`,
        proof &&
          `${nameAt(firmware, proof.read.site)} reads ${nameOf(proof.piece)}, and no code gives it a first value`,
      ),
      fix: `in the start-up code, clear SIZEOF(${name}) bytes at ADDR(${name}), ${name === ".bss" ? "and give memset a length in bytes" : "as it does for .bss"}; if the contents are meant to survive a reset, put "noinit" in the section's name`,
      location: locationOf(firmware, proof?.piece ?? shown[0]),
    },
  ];
}
