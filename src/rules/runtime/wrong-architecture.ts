// A Cortex-M build in; the code that its processor cannot run out.
import { imageOf } from "../../analysis/code/image.js";
import type { Program } from "../../analysis/code/program.js";
import { codeIndexOf } from "../../analysis/code/reads/code-index.js";
import { isWide } from "../../analysis/code/thumb/encoding.js";
import { graphOf } from "../../analysis/graph/graph.js";
import { codeOf } from "../../analysis/runtime/code.js";
import { processorOf } from "../../analysis/runtime/processor.js";
import { vectorTables } from "../../analysis/vectors.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { ElfFile } from "../../formats/elf/elf-file.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { LINK_TIME_CODE, splitArchiveMember } from "../../model/input-files.js";
import { allPieces, nameOf, pieceAt, piecesNamed } from "../../model/lookup.js";
import { inputFileOf } from "../../model/origin.js";
import { groupBy, unique } from "../../util/collections.js";
import { leading, lines } from "../../util/lists.js";
import { hex } from "../../util/numbers.js";
import { baseName } from "../../util/paths.js";
import type { Problem, Rule } from "../rule.js";
import { lineOf } from "./places.js";

const ARMV6M_SWITCH = / -m(?:cpu=cortex-m(?:0|1\b)|arch=armv6s?-m)/;

function fixFor(file: string | undefined): string {
  return file === undefined || file.endsWith(".a")
    ? "give the link line the same -mcpu and -mthumb as the compile lines, so that gcc picks the libraries for this processor; compile every file and library with them too"
    : `compile ${baseName(file)} with the -mcpu and -mthumb of the other files; in assembly, also check its .cpu, .arch and .arm lines`;
}

function armStateFunctions(firmware: Firmware, elf: ElfFile): Piece[] {
  const image = imageOf(elf);
  const suspects = elf.symbols().filter(({ type, thumb }) => type === "function" && !thumb);
  const pieces = suspects.flatMap(({ section, address }) => {
    if (!section) return [];
    const [first] = image.code(section, { start: address, end: address + 4 }).stretches;
    return (first?.kind === "arm-state" ? pieceAt(firmware, address) : undefined) ?? [];
  });
  return unique(pieces).filter(({ kind }) => kind === "function");
}

function isUsed(firmware: Firmware, { address }: Piece): boolean {
  const graph = graphOf(firmware);
  const node = graph.nodes.at(address);
  return node !== undefined && graph.used.has(node);
}

/** By the archive or object that they come from. */
function bySource(firmware: Firmware, pieces: readonly Piece[]): { file?: string; pieces: Piece[] }[] {
  const groups = groupBy(pieces, (piece) => {
    const file = inputFileOf(firmware, piece);
    return file === undefined || file === LINK_TIME_CODE
      ? undefined
      : (splitArchiveMember(file).archive ?? file);
  });
  return [...groups].map(([file, same]) => ({
    file,

    pieces: same,
  }));
}

/** A way by which the processor gets to the function: a vector, or a call from Thumb code. */
function wayInto(
  firmware: Firmware,
  program: Program,
  piece: Piece,
): { text: string; site: number } | undefined {
  const isHandler = vectorTables(firmware).some(({ slots }) =>
    slots.some(({ handler }) => handler === piece.address),
  );
  if (isHandler) return { text: `the vector table points to ${nameOf(piece)}`, site: piece.address };
  const routine = program.routineAt(piece.address);
  const index = codeIndexOf(program);
  const veneers = program.routines.filter(({ name }) => name.startsWith(`__${piece.symbol}_from_`));
  const callers = [routine ?? [], veneers].flat().flatMap((each) => index.callersOf(each));
  const caller = callers.find((each) => index.isReachable(each));
  return (
    caller && {
      text: `${demangle(caller.name)} calls ${nameOf(piece)} at ${hex(piece.address)}`,
      site: caller.start,
    }
  );
}

function armStateProblems(firmware: Firmware, program: Program): Problem[] {
  const used = armStateFunctions(firmware, program.image.elf).filter((piece) => isUsed(firmware, piece));
  return bySource(firmware, used).map(({ file, pieces }) => {
    const ways = pieces.slice(0, 64).flatMap((piece) => wayInto(firmware, program, piece) ?? []);
    const [way] = ways;
    return {
      subject: file === undefined ? "ARM-state code" : baseName(file),
      severity: way ? "error" : "warning",
      message: `${leading(pieces, nameOf)} ${pieces.length > 1 ? "are" : "is"} ARM-state code, which a Cortex-M cannot run`,
      evidence: lines(
        way?.text,
        file !== undefined && `it comes from ${file}`,
        "a Cortex-M runs only Thumb code, and faults at the first such call",
      ),
      fix: fixFor(file),
      location: way && lineOf(firmware, way.site),
    };
  });
}

/** `cbz`, `it`, or a 32-bit instruction other than `bl`, `msr`, `mrs` and the barriers. */
function isBeyondArmv6m(first: number, second: number): boolean {
  if (!isWide(first)) return (first & 0xf500) === 0xb100 || (first >> 8 === 0xbf && (first & 0xf) !== 0);
  return first >> 11 !== 0b11110 || !(second >> 14 === 3 || (first >> 7 === 0x1e7 && second >> 14 === 2));
}

function usesThumb2(program: Program, { address }: Piece): boolean {
  const routine = program.routineAt(address);
  const halfword = (at: number): number => program.image.numberAt(at, 2) ?? 0;
  return (routine ? program.instructionsOf(routine) : []).some((each) =>
    isBeyondArmv6m(halfword(each.address), halfword(each.address + 2)),
  );
}

/** The image asks for the largest processor of any file, so only `main` or the link line tell which one is meant. */
function signOfArmv6m(firmware: Firmware, program: Program): string | undefined {
  if (allPieces(firmware).some(({ input }) => input?.file.includes("v6-m")))
    return "the link line chose the libraries for Armv6-M";
  // LTO may inline `main` into the reset handler.
  const reset = vectorTables(firmware)[0]?.slots[0]?.handler;
  const main = piecesNamed(firmware, "main")[0] ?? pieceAt(firmware, reset ?? -1);
  if (!main || usesThumb2(program, main)) return undefined;
  const object = firmware.objects.get(inputFileOf(firmware, main) ?? "")?.elf;
  const debug = object ? undefined : firmware.debug();
  const isMeant = object
    ? processorOf(object).architecture === "Armv6-M"
    : ARMV6M_SWITCH.test(debug?.producers().get(debug.unitAt(main.address) ?? "") ?? "");
  return isMeant ? `${nameOf(main)} is compiled for Armv6-M` : undefined;
}

function thumb2Problems(firmware: Firmware, program: Program): Problem[] {
  const sign = signOfArmv6m(firmware, program);
  if (sign === undefined) return [];
  const functions = allPieces(firmware).filter(
    (piece) => piece.kind === "function" && isUsed(firmware, piece) && usesThumb2(program, piece),
  );
  return bySource(firmware, functions).map(({ file: source, pieces }) => ({
    subject: source === undefined ? "Thumb-2 code" : baseName(source),
    severity: "warning",
    message: `${leading(pieces, nameOf)} ${pieces.length > 1 ? "use" : "uses"} Thumb-2 instructions, which a Cortex-M0 cannot run`,
    evidence: lines(
      `${sign}, but the image needs ${processorOf(program.image.elf).architecture}`,
      source !== undefined && `it comes from ${source}`,
    ),
    fix: fixFor(source),
  }));
}

export const wrongArchitecture: Rule = {
  name: "wrong-architecture",
  summary: "The image has code that the processor cannot run, such as ARM state on a Cortex-M",
  severity: "error",
  check({ firmware }) {
    const program = firmware.target.architecture === "arm" ? codeOf(firmware) : undefined;
    if (!program) return [];
    const { isCortexM = vectorTables(firmware).length > 0, architecture } = processorOf(program.image.elf);
    if (!isCortexM) return [];
    const armState = armStateProblems(firmware, program);
    return armState.length > 0 || architecture === "Armv6-M" ? armState : thumb2Problems(firmware, program);
  },
};
