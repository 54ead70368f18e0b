// Sections with initial values that start-up copies from the wrong place, in the wrong way, or not at all.
import { contains } from "../../../analysis/code/image.js";
import { graphOf } from "../../../analysis/graph/graph.js";
import { processorOf } from "../../../analysis/runtime/processor.js";
import { memoryAtReset, overlapOf, rangeOf } from "../../../analysis/runtime/ram.js";
import { isCopyOf, merged, type Sweep } from "../../../analysis/runtime/sweeps.js";
import type { Piece } from "../../../model/firmware.js";
import { contentsOf, isNamed, nameOf, sizeOf } from "../../../model/lookup.js";
import { locationOf } from "../../../model/places.js";
import { sumBy } from "../../../util/collections.js";
import { leading, lines } from "../../../util/lists.js";
import { bytes, hex } from "../../../util/numbers.js";
import type { Problem } from "../../rule.js";
import { labelled, lineOf, nameAt } from "../places.js";
import { mayBeCopiedLater, soundsKept, type Subject } from "./subject.js";

/** A chip shows one flash at several addresses, which differ by a multiple of this. */
const MIRROR_STEP = 0x100000;

const LEAST_PAGE_DISTANCE = 0x400;

function isCompilerData({ input, section }: Piece): boolean {
  return /^\.data(?:$|\.)/.test(input?.name ?? section.name);
}

function namesOf(pieces: readonly Piece[]): string {
  const named = pieces.filter(isNamed);
  return named.length > 0 ? leading(named, nameOf) : bytes(sizeOf(pieces));
}

/** The copy that fills most of the missed pieces, from another place than their own. */
function strayCopy({ startUp, section }: Subject, missed: readonly Piece[]): Sweep | undefined {
  const near = startUp.sweeps.filter(
    (sweep) => sweep.from !== undefined && overlapOf(sweep, rangeOf(section)) > 0,
  );
  return merged(near).find(
    (sweep) =>
      !isCopyOf(sweep, section) &&
      2 * sumBy(missed, (piece) => overlapOf(sweep, rangeOf(piece))) > sizeOf(missed),
  );
}

function wrongSource(subject: Subject, copy: Sweep, missed: readonly Piece[]): Problem[] {
  const { firmware, program, section } = subject;
  const { name, address, loadAddress } = section;
  const shift = (copy.from ?? 0) - copy.start;
  const error = shift + address - loadAddress;
  const isStoredInRam = loadAddress === address;
  if (isStoredInRam ? !section.map : error % MIRROR_STEP === 0) return [];
  const memory = memoryAtReset(firmware, program.image);
  const wrong = missed.filter((piece) =>
    contentsOf(firmware, piece)?.some(
      (byte, offset) => memory.read(piece.address + offset + shift, 1) !== byte,
    ),
  );
  if (wrong.length === 0) return [];
  // The program may take a section of settings from a page of their own.
  const mayBeMeant = !isStoredInRam && Math.abs(error) >= LEAST_PAGE_DISTANCE && !wrong.some(isCompilerData);
  const isOwnCopy = copy.start >= address;
  const distance = `${bytes(Math.abs(error))} too ${error < 0 ? "early" : "late"}`;
  return [
    {
      subject: name,
      severity: mayBeMeant ? "warning" : "error",
      message: `start-up copies ${name} from ${hex(address + shift)}, but it is stored at ${hex(loadAddress)}`,
      evidence: lines(
        `${nameAt(firmware, copy.site)} copies ${bytes(copy.end - copy.start)} from ${labelled(firmware, copy.from ?? 0)} to ${labelled(firmware, copy.start)}`,
        isStoredInRam ? `${name} has no load address in flash` : `that is ${distance} for ${name}`,
        `wrong initial values: ${namesOf(wrong)}`,
      ),
      fix: isOwnCopy
        ? `in the script, ${isStoredInRam ? `end ${name} with AT> FLASH, and ` : ""}set the symbol that start-up copies from to LOADADDR(${name})`
        : `one copy covers several sections, and they lie differently in flash and RAM: move the contents of ${name} into the first of them, or copy it by itself from LOADADDR(${name})`,
      location: lineOf(firmware, copy.site),
    },
  ];
}

function notCopied(subject: Subject, missed: readonly Piece[]): Problem[] {
  const { firmware, program, startUp, section } = subject;
  const { name, address, loadAddress } = section;
  if (section.loadMemory !== "flash" || !startUp.isWhole()) return [];
  const own = merged(
    startUp.sweeps.filter((sweep) => isCopyOf(sweep, section) && overlapOf(sweep, rangeOf(section)) > 0),
  );
  const graph = graphOf(firmware);
  const lost = missed.filter((piece) => {
    const node = graph.nodes.at(piece.address);
    return node && graph.used.has(node) && contentsOf(firmware, piece)?.some((byte) => byte !== 0);
  });
  const [first] = lost;
  if (!first) return [];
  const firstLost = own.find((sweep) => contains(sweep, first.address))?.end ?? first.address;
  if (mayBeCopiedLater(subject, own.length > 0 ? firstLost : address)) return [];
  const isShared = [name, section.region?.name ?? ""].some(soundsKept);
  const isMirrored = (loadAddress - address) % MIRROR_STEP === 0 && program.isa.pointerSize === 4;
  const isOverlay = firmware.sections.some((other) => other !== section && contains(rangeOf(other), address));
  if (isMirrored || isOverlay) return [];
  const [copy] = own;
  return [
    {
      subject: name,
      severity: isShared ? "warning" : "error",
      message: `start-up does not copy ${copy ? "all of " : ""}${name} to RAM, so ${namesOf(lost)} ${lost.length > 1 ? "start" : "starts"} with random contents`,
      evidence: [
        `${name} has ${bytes(section.size)} at ${hex(address)}, and is stored at ${labelled(firmware, loadAddress)}`,
        copy
          ? `the copy covers only ${labelled(firmware, copy.start)} to ${labelled(firmware, copy.end)}`
          : "no code or table of this image copies from there",
      ],
      fix: copy
        ? `in the script, put the symbols that bound the copy around all the contents of ${name}; in the code, give memcpy a length in bytes, not in words`
        : `in the start-up code, copy SIZEOF(${name}) bytes from LOADADDR(${name}) to ADDR(${name}), as it does for .data`,
      location: locationOf(firmware, first),
    },
  ];
}

export function copyProblems(subject: Subject): Problem[] {
  const missed = subject.startUp.missedIn(subject.section);
  if (missed.length === 0) return [];
  const stray = strayCopy(subject, missed);
  return stray ? wrongSource(subject, stray, missed) : notCopied(subject, missed);
}

/** `ldm`, `stm`, `ldrd` and `strd` need alignment on every Cortex-M. */
function isMultipleAccess(halfword: number): boolean {
  return halfword >> 12 === 0xc || halfword >> 9 === 0b1110100;
}

export function unalignedProblems({ firmware, program, startUp, section }: Subject): Problem[] {
  const { name, address } = section;
  const access = startUp.unaligned.find(
    (sweep) =>
      contains(rangeOf(section), sweep.start) &&
      (section.stored ? isCopyOf(sweep, section) : sweep.isZero && sweep.start === address),
  );
  if (!access) return [];
  const { isBaseline, architecture } = processorOf(program.image.elf);
  const faults = isBaseline || isMultipleAccess(program.image.numberAt(access.site, 2) ?? 0);
  const isSource = (access.from ?? 0) % 4 !== 0;
  const place = labelled(firmware, isSource ? section.loadAddress : address);
  return [
    {
      subject: `${name} alignment`,
      severity: faults ? "error" : "info",
      message: `start-up ${section.stored ? "copies" : "clears"} ${name} by words, but its ${isSource ? "load " : ""}address is not a multiple of 4`,
      evidence: [
        `${nameAt(firmware, access.site)} ${isSource ? "reads from" : "writes to"} ${place}`,
        faults
          ? `this instruction faults on an unaligned address on ${architecture}`
          : `${architecture} allows it, but a Cortex-M0 does not`,
      ],
      fix: isSource
        ? `in the script, end the section that is stored before ${name} with \`. = ALIGN(4);\`, and write \`${name} : ALIGN(4)\``
        : `in the script, write \`${name} : ALIGN(4)\``,
      location: lineOf(firmware, access.site),
    },
  ];
}
