// File patterns that LTO defeats, by handing the linker one temporary object for many files.
import type { InputSection } from "../../../../grammars/map/syntax.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary } from "../../../model/input-files.js";
import { crossReferenceOf } from "../../../model/link/linked-files.js";
import { discardsByFile, liveInputsByFile } from "../../../model/link/live-inputs.js";
import { globalsOf, isDefinition } from "../../../model/link/object-symbols.js";
import { type MapPattern, scriptLocationOf, sectionGlobsOf } from "../../../model/link/script-patterns.js";
import { allPieces, isNamed, nameOf } from "../../../model/lookup.js";
import { inputsOf } from "../../../model/map-queries.js";
import { inputFileOf } from "../../../model/origin.js";
import { isCodeInput, isStandardStoredInput, isZeroedInput } from "../../../model/section-names.js";
import { lines, listed } from "../../../util/lists.js";
import { hex } from "../../../util/numbers.js";
import type { Problem } from "../../rule.js";
import { type FilePattern, filePattern, filesNamed, isReplacedByLto } from "./file-patterns.js";

const SHOWN = 3;

function piecesOf(firmware: Firmware, { files, wants }: FilePattern): Piece[] {
  return allPieces(firmware).filter(
    (piece) =>
      piece.input &&
      (isLtoTemporary(piece.input.file) || files.includes(piece.input.file)) &&
      wants(piece.input) &&
      files.includes(inputFileOf(firmware, piece) ?? ""),
  );
}

function whereabouts(pieces: readonly Piece[]): string[] {
  return pieces
    .filter(isNamed)
    .slice(0, SHOWN)
    .map((piece) => `${nameOf(piece)} is in ${piece.section.name} at ${hex(piece.address)}`);
}

function linkTimeInputs(firmware: Firmware): InputSection[] {
  return [...liveInputsByFile(firmware)].flatMap(([file, inputs]) => (isLtoTemporary(file) ? inputs : []));
}

/** Its objects show that no other file uses them, so nothing of them is missed. */
function isUnused(firmware: Firmware, files: readonly string[]): boolean {
  return files.every((file) => {
    const object = firmware.objects.get(file);
    const isUsed = (name: string): boolean => crossReferenceOf(firmware, name)?.files.length !== 1;
    return object && !globalsOf(object).some((symbol) => isDefinition(symbol) && isUsed(symbol.name));
  });
}

/** What the pattern was meant to take, when no symbol can be traced to its file. */
function untracedLoss(
  firmware: Firmware,
  { pattern, files, wants }: FilePattern,
): Pick<Problem, "severity" | "evidence"> | undefined {
  const own = inputsOf(pattern.output).filter(({ size }) => size > 0);
  // A section attribute has taken over the pattern's job.
  if (
    own.some(({ name, file }) => isLtoTemporary(file) && !isStandardStoredInput(name) && !isZeroedInput(name))
  )
    return undefined;
  const candidates = [
    ...linkTimeInputs(firmware),
    ...[...discardsByFile(firmware)].flatMap(([file, all]) => (isLtoTemporary(file) ? all : [])),
  ];
  const strays = candidates.filter((input) => wants(input) && !own.some((each) => each === input));
  const wantsCode =
    sectionGlobsOf(pattern).length === 0 || sectionGlobsOf(pattern).some((glob) => glob.startsWith(".text"));
  if (strays.length === 0 && own.length > 0) return undefined;
  if (strays.length === 0)
    return { severity: "warning", evidence: ["LTO left nothing that the pattern could take"] };
  const isCustom = strays.some(({ name }) => !isStandardStoredInput(name) && !isZeroedInput(name));
  const isFirm =
    isCustom ||
    ((own.length === 0 || (wantsCode && !own.some(({ name }) => isCodeInput(name)))) &&
      !isUnused(firmware, files));
  return {
    severity: isFirm ? "error" : "warning",
    evidence: [`what LTO kept of it, perhaps inlined, is among ${listed(strays.map(({ name }) => name))}`],
  };
}

function ltoFix(files: readonly string[]): string {
  return `compile ${listed(files.map(fileLabel))} with -fno-lto, or give its functions and variables a section attribute (with noinline) and match that section in any file`;
}

export function renamedByLto(firmware: Firmware, selection: FilePattern): Problem[] {
  const { pattern, files } = selection;
  const pieces = piecesOf(firmware, selection);
  const strays = pieces.filter(({ section }) => section.map !== pattern.output);
  const loss: ReturnType<typeof untracedLoss> =
    strays.length > 0
      ? { severity: "error", evidence: whereabouts(strays) }
      : pieces.length > 0
        ? orderLoss(pattern, pieces)
        : untracedLoss(firmware, selection);
  if (!loss) return [];
  const names = listed(files.map(fileLabel));
  return [
    {
      subject: pattern.text,
      severity: loss.severity,
      message: `${pattern.text} in ${pattern.output.name} catches nothing of ${names}, because LTO renamed the object`,
      evidence: lines(
        `${names} was compiled with -flto, so its contents reach the linker in a temporary ltrans object`,
        pattern.output.size === 0 && `${pattern.output.name} is empty`,
        ...loss.evidence,
      ),
      fix: ltoFix(files),
      location: scriptLocationOf(firmware, pattern),
    },
  ];
}

/** The pieces reached the right output section by a wider pattern, so only their place in it is lost. */
function orderLoss(pattern: MapPattern, pieces: readonly Piece[]): ReturnType<typeof untracedLoss> {
  const swept = pieces.filter(
    ({ input }) => input && (isStandardStoredInput(input.name) || isZeroedInput(input.name)),
  );
  if (swept.length === 0) return undefined;
  return {
    severity: "warning",
    evidence: [
      ...whereabouts(swept),
      `another pattern of ${pattern.output.name} took it, so its place there is left to chance`,
    ],
  };
}

/** EXCLUDE_FILE leaves a file to a later pattern, and LTO defeats it in the same way. */
export function checkExclusion(
  firmware: Firmware,
  pattern: MapPattern,
  named: ReadonlySet<string>,
): Problem[] {
  const description = pattern.description();
  const files = (description ? [description.file, ...description.sections] : [])
    .flatMap(({ excludedFiles }) => excludedFiles)
    .flatMap((glob) => filesNamed(firmware, { pattern: glob, excludedFiles: [], sorts: [] }))
    .filter((file) => isReplacedByLto(firmware, file) && !named.has(file));
  if (files.length === 0) return [];
  const pieces = piecesOf(firmware, filePattern(pattern, files));
  const taken = pieces.filter(({ input }) => input?.pattern === pattern.statement);
  if (taken.length === 0 && (pieces.length > 0 || !pattern.caught.some(({ file }) => isLtoTemporary(file))))
    return [];
  return [
    {
      subject: pattern.text,
      severity: taken.length > 0 ? "error" : "warning",
      message: `${pattern.text} in ${pattern.output.name} does not exclude ${listed(files.map(fileLabel))}, because LTO renamed the object`,
      evidence: [
        "the contents of an LTO object reach the linker in a temporary ltrans object",
        ...whereabouts(taken),
      ],
      fix: ltoFix(files),
      location: scriptLocationOf(firmware, pattern),
    },
  ];
}
