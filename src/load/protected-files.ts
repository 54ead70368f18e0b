// Tells whether a path holds a file that no output may replace. A slip such as `-o c*/firmware.map` must not cost
// the user a file, even one that this run never reads.
import { closeSync, openSync, readSync, realpathSync } from "node:fs";
import { InputError, unlessBadInput } from "../util/errors.js";
import { baseName } from "../util/paths.js";
import { decodeText } from "./decode-text.js";
import { statOf } from "./read-file.js";

interface ProtectedKind {
  what: string;
  name?: RegExp;
  contents?: RegExp;
}

/** The first kind that fits counts, so those known by their first bytes come first. */
const KINDS = {
  snapshot: { what: "a snapshot", contents: /^\s*\{[^]*"format"\s*:\s*"fwlens-snapshot"/ },
  binary: {
    what: "an ELF file, an object or a library",
    name: /\.(?:elf|axf|o|obj|a|lib)$/i,
    contents: /^(?:\x7fELF|!<arch>|!<thin>|BC\xc0\xde)/,
  },
  config: {
    what: "a config",
    name: /^fwlens\.config\.json$/i,
    contents:
      /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*\{(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*"(?:\$schema"\s*:\s*"[^"]*fwlens|(?:watch|budgets|rules|suppress|groups|stack)"\s*:)/,
  },
  map: {
    what: "a map",
    name: /\.map$/i,
    contents: /^\*default\* +0x|^OUTPUT\(.* elf\d\d|^Archive member included|^Discarded input sections/m,
  },
  script: {
    what: "a linker script",
    name: /\.(?:ld|lds|ldscript|lld|x|icf|sct)$/i,
    contents: /^[ \t]*(?:MEMORY|SECTIONS)\s{0,80}(?:\{|\/\*)/m,
  },
  source: {
    what: "a source file",
    name: /\.(?:c|cc|cpp|cxx|c\+\+|h|hh|hpp|hxx|inc|inl|ipp|tpp|ino|pde|s|sx|asm|rs|mk|cmake)$|^(?:(?:GNU)?makefile|CMakeLists\.txt|platformio\.ini)$/i,
  },
  image: { what: "a firmware image", name: /\.(?:hex|bin|uf2|srec|eep)$/i },
} satisfies Record<string, ProtectedKind>;

export type FileKind = keyof typeof KINDS;

/** A file's signs are near its ends. */
const REACH = 1 << 16;

function endsOf(path: string, size: number): string {
  const descriptor = openSync(path, "r");
  try {
    const at = (position: number): Buffer => {
      const buffer = Buffer.alloc(REACH);
      return buffer.subarray(0, readSync(descriptor, buffer, 0, REACH, position));
    };
    // An even position keeps UTF-16 in step.
    const bytes = size > REACH ? Buffer.concat([at(0), at(Math.max(REACH, size - REACH) & ~1)]) : at(0);
    const hasUnicodeMark = (bytes[0] ?? 0) >= 0xef;
    return (hasUnicodeMark && unlessBadInput(() => decodeText(bytes, path).text)) || bytes.toString("latin1");
  } finally {
    closeSync(descriptor);
  }
}

function kindOf(path: string): FileKind | undefined {
  const stats = statOf(path);
  if (!stats?.isFile() || stats.size === 0) return undefined;
  const names = [path, realpathSync(path)].map(baseName);
  let text = "";
  try {
    text = endsOf(path, stats.size);
  } catch {
    // A file that cannot be read is judged by its name.
  }
  const kinds = Object.entries(KINDS) as [FileKind, ProtectedKind][];
  return kinds.find(
    ([, { name, contents }]) => names.some((each) => name?.test(each)) || contents?.test(text),
  )?.[0];
}

/** @param replaces the kind of file that this output is itself, and so may replace */
export function refuseToReplace(path: string, replaces?: FileKind): void {
  const kind = kindOf(path);
  if (kind === undefined || kind === replaces) return;
  throw new InputError(
    `${path} is ${KINDS[kind].what}, and would be overwritten`,
    "name another file to write; nothing was changed",
  );
}
