// A variable goes in. Out comes whether the compiler can have used its value, and why. The answer is "no" only with
// proof. docs/flash-variables.md lists the conditions, and the tests prove each one by running the firmware.
import { type ElfSection, hasFlag, SectionFlag } from "../../../formats/elf/records.js";
import { fileLabel } from "../../../model/input-files.js";
import { inputsOf } from "../../../model/map-queries.js";
import { ownDebug } from "../../../model/places.js";
import { isStandardStoredInput, symbolOfInput } from "../../../model/section-names.js";
import { baseName } from "../../../util/paths.js";
import type { PresentVariable, Protection } from "../profile.js";
import { shapeOf } from "../source/sources.js";
import {
  compilerOf,
  type Described,
  hasCode,
  isCompiledWithLto,
  isFromAssembly,
  objectOf,
} from "./compiled-file.js";
import { leakByAlias, leakByWeakDefault, leakFromFile } from "./leaks.js";

type Answer = Pick<Protection, "reason" | "missingInput" | "hasLeak"> & { holds: boolean };

const proved = (reason: string): Answer => ({ holds: true, reason });
const open = (reason: string, missingInput?: Answer["missingInput"]): Answer => ({
  holds: false,
  reason,
  missingInput,
});

function isWritable(section: ElfSection | undefined): boolean {
  return section !== undefined && hasFlag(section, SectionFlag.write);
}

/**
 * GCC uses the value of read-only variables alone. It makes a variable that is never written read-only too, but not
 * one with a section attribute. So the proof is a section that GCC itself marked as writable.
 */
function isWritableForGcc(variable: Described): boolean {
  const { firmware, piece, type, definition } = variable;
  const { input, section, symbol } = piece;
  const name = input?.name ?? section.name;
  if (!isWritable(section.elf)) return false;
  if (name === `.data.${symbol}` && symbolOfInput(name) === symbol) return !type?.isConst;
  const isChosen = !isStandardStoredInput(name) && !/^\.s?(?:bss|noinit)/.test(name);
  // Plain `-gstabs` records neither `const` nor lines. avr-gcc's STABS loses the `const` before an array's typedef.
  const hasLine = Boolean(definition?.location?.line ?? definition?.bareLine);
  if (type && hasLine && (ownDebug(firmware)?.format === "dwarf" || shapeOf(type) !== "array"))
    return !type.isConst && (isChosen || input?.name === ".data");
  // Position-independent code keeps constant pointers in writable sections.
  if (!isChosen || type?.isConst || firmware.elf?.section(".got")) return false;
  const object = objectOf(variable);
  if (object) return isWritable(object.section(name));
  return section.map !== undefined && inputsOf(section.map).length === 1;
}

/** Clang uses the value of a volatile variable behind a cast, and of a writable one in a constructor. */
function byType(variable: Described, hasOtherNames: boolean): Answer | undefined {
  const reason = variable.type?.isVolatile
    ? "it is volatile, and GCC never uses the value of a volatile variable"
    : isWritableForGcc(variable) && "GCC treats it as writable, so it does not use its value";
  if (!reason) return undefined;
  const leak = leakByAlias(variable, hasOtherNames) ?? leakByWeakDefault(variable);
  return leak ? { ...open(leak), hasLeak: true } : proved(reason);
}

function byFile(variable: Described): Answer {
  const { piece, definition } = variable;
  const path = definition?.unit ?? (piece.input && fileLabel(piece.input.file));
  const file = path === undefined ? "its file" : baseName(path);
  const [isLto, withCode] = [isCompiledWithLto(variable), hasCode(variable)];
  if (isLto) return open("with LTO, the compiler sees its value in every file");
  if (withCode) return open(`the compiler sees its value in ${file}, which also has code`);
  if (withCode === undefined) return open(`the inputs do not show whether ${file} has code`, "map");
  if (isLto === undefined) return open(`the inputs do not show whether ${file} was compiled with LTO`, "map");
  if (!(definition?.external ?? piece.elf?.binding !== "local"))
    return open("it is static, so other files may have their own copy");
  const leak = leakFromFile(variable);
  return leak ? { ...open(leak), hasLeak: true } : proved(`${file} has no code and was compiled without LTO`);
}

function answerFor(variable: Described, compiler: Protection["compiler"], hasOtherNames: boolean): Answer {
  if (isFromAssembly(variable)) {
    const leak = leakByWeakDefault(variable);
    return leak
      ? { ...open(leak), hasLeak: true }
      : proved("it is defined in assembly or by the linker script");
  }
  const typed = compiler === "gcc" ? byType(variable, hasOtherNames) : undefined;
  if (typed?.holds) return typed;
  const filed = byFile(variable);
  if (filed.holds) return filed;
  if (typed) return typed;
  if (compiler === "clang" && variable.type?.isVolatile && !filed.missingInput)
    return open(`${filed.reason}; volatile does not stop clang, if a cast removes it`);
  const mayBeVolatile = compiler !== "clang" && !variable.type;
  return mayBeVolatile
    ? open(`${filed.reason}; the inputs do not show whether it is volatile`, "debug data")
    : filed;
}

/** @param hasOtherNames other variables of the source share its bytes */
export function guaranteeFor(
  variable: Described,
  hasOtherNames: boolean,
): Required<Pick<PresentVariable, "cannotFold" | "protection">> {
  const compiler = compilerOf(variable);
  const { holds, reason, missingInput, hasLeak } = answerFor(variable, compiler, hasOtherNames);
  const { firmware, piece } = variable;
  const isProgramMemory =
    firmware.target.architecture === "avr" &&
    piece.section.memory === "flash" &&
    piece.section.name !== ".rodata";
  return {
    cannotFold: holds,
    protection: {
      reason,
      compiler,
      missingInput,
      hasLeak,
      mayUseLto: isCompiledWithLto(variable) !== false,
      isProgramMemory: isProgramMemory || undefined,
    },
  };
}
