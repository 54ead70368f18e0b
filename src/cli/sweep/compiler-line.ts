// Reads one call of the compiler, and gives it the flags of a variant.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import type { Variant } from "../../results/sweep/variants.js";

export const SOURCE = /\.(?:c|cc|cpp|cxx|c\+\+|C|i|ii)$/;
export const ASSEMBLY = /\.(?:s|S|sx|asm)$/;

export interface CompilerLine {
  /** `other`: a question, preprocessing, or a build system's test of the compiler. It runs unchanged. */
  action: "compile" | "assemble" | "link" | "other";
  /** With response files expanded. */
  args: string[];
  /** C and C++ files. */
  sources: string[];
  outputs: string[];
  /** How often the line says `-fno-lto`, after its last `-flto`. */
  noLtoCount: number;
}

const TAKES_VALUE =
  /^(?:-[oxIDULTuezlB]|-M[FTQ]|-i(?:nclude|macros|system|quote|dirafter|sysroot)|-X\w+|-target|--?(?:output|param|specs|sysroot))$/;
const ONLY_ASKS =
  /^(?:-E|-MM?|-###|-fsyntax-only|--version|--help.*|--?print-.*|-dump(?:version|machine|specs))$/;
const COMPILER_TEST = /CMakeFiles\/(?:[^/]+\/CompilerId|CMakeTmp|CMakeScratch)|meson-private|\/conftest\b/;
const DEBUG_FLAG = /^-g(?:\d|gdb\d?|stabs.*|coff|dwarf.*|split-dwarf|line-tables-only)?$/;
const STRIP_FLAG = /^(?:-[sSx]|--strip-(?:all|debug)|--discard-all)$/;
const LTO_FLAG = /^-flto(?:=|$)/;
const DEEPEST_RESPONSE_FILE = 8;

function expanded(args: readonly string[], depth = 0): string[] {
  return args.flatMap((arg) => {
    if (!arg.startsWith("@") || depth > DEEPEST_RESPONSE_FILE) return [arg];
    try {
      const words = readFileSync(arg.slice(1), "utf8").match(/(?:\\.|"(?:\\.|[^"])*"|'[^']*'|\S)+/gs) ?? [];
      const unescaped = (text: string): string => text.replace(/\\(.)/gs, "$1");
      const unquoted = (word: string): string =>
        word.replace(/\\.|"(?:\\.|[^"])*"|'[^']*'/gs, (part) =>
          unescaped(part.startsWith("\\") ? part : part.slice(1, -1)),
        );
      return expanded(words.map(unquoted), depth + 1);
    } catch {
      return [arg];
    }
  });
}

function isValue(args: readonly string[], index: number): boolean {
  return TAKES_VALUE.test(args[index - 1] ?? "") && !isValue(args, index - 1);
}

/** The values of an option that is written `-T x`, `-Tx` or `-T=x`. */
export function valuesOf(args: readonly string[], option: RegExp): string[] {
  return args.flatMap((arg, index) => {
    const name = option.exec(arg)?.[0];
    if (name === undefined) return [];
    return name === arg ? args.slice(index + 1, index + 2) : [arg.slice(name.length).replace(/^=/, "")];
  });
}

/** The line as the linker sees it, near enough to find its map, scripts and folders. */
export function linkerWords(args: readonly string[]): string[] {
  return args
    .filter((arg) => arg !== "-Xlinker")
    .flatMap((arg) => (arg.startsWith("-Wl,") ? arg.split(",").slice(1) : [arg]));
}

export function readCompilerLine(given: readonly string[], cwd: string): CompilerLine {
  const args = expanded(given);
  const own = args.filter((_, index) => !isValue(args, index));
  const inputs = own.filter((arg) => !arg.startsWith("-"));
  const language = valuesOf(args, /^-x/).at(-1) ?? "";
  const isSource = (input: string): boolean =>
    !language.startsWith("assembler") &&
    (SOURCE.test(input) || (language.startsWith("c") && inputs.length === 1));
  const sources = inputs.filter(isSource);
  const named = valuesOf(args, /^(?:-o|--output(?==|$))/).slice(-1);
  const compiles =
    own.includes("-c") || own.includes("-S") || named.some((output) => output.endsWith(".gch"));
  const unnamed = compiles ? inputs.map((input) => basename(input).replace(/\.\w*$/, ".o")) : ["a.out"];
  const outputs = named.length > 0 ? named : unnamed;
  const isOther =
    inputs.length === 0 ||
    own.some((arg) => arg === "-" || ONLY_ASKS.test(arg)) ||
    [...inputs, ...outputs].includes("/dev/null") ||
    COMPILER_TEST.test(`${cwd}/${outputs.join()}`);
  const action = isOther ? "other" : !compiles ? "link" : sources.length > 0 ? "compile" : "assemble";
  const afterLto = own.slice(own.findLastIndex((arg) => LTO_FLAG.test(arg)) + 1);
  return { action, args, sources, outputs, noLtoCount: afterLto.filter((arg) => arg === "-fno-lto").length };
}

function withoutStripping(arg: string): string[] {
  if (!arg.startsWith("-Wl,")) return arg === "-s" || DEBUG_FLAG.test(arg) ? [] : [arg];
  const kept = arg.split(",").filter((word) => !STRIP_FLAG.test(word));
  return kept.length > 1 ? [kept.join(",")] : [];
}

/** The last flag of a kind wins, so the variant's flags go at the end. */
export function withVariant({ args, action }: CompilerLine, { level, lto }: Omit<Variant, "name">): string[] {
  const hadLto = args.some((arg) => LTO_FLAG.test(arg));
  // A fat object also has machine code, so a plain `ar`, `nm` or `objcopy` can read it.
  const withLto = ["-flto", ...(action === "compile" ? ["-ffat-lto-objects"] : [])];
  // Without LTO, -fwhole-program would make each file's functions private to that file.
  const withoutLto = [
    "-fno-lto",
    ...(hadLto && args.includes("-fwhole-program") ? ["-fno-whole-program"] : []),
  ];
  const kept = args.flatMap((arg, index) => (isValue(args, index) ? [arg] : withoutStripping(arg)));
  return [...kept, `-${level}`, ...(lto ? withLto : withoutLto), "-gdwarf-4"];
}
