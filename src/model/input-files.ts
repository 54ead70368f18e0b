import { likeLastTime } from "../util/lazy.js";
import { baseName } from "../util/paths.js";

/** `lib/libc.a(malloc.o)` is the object `malloc.o` of the archive `lib/libc.a`. */
export function splitArchiveMember(file: string): { object: string; archive?: string } {
  // The folder may hold brackets too, as in `Program Files (x86)`.
  const bracket = file.endsWith(")") ? file.lastIndexOf("(") : -1;
  return bracket > 0
    ? { object: file.slice(bracket + 1, -1), archive: file.slice(0, bracket) }
    : { object: file };
}

/** An object that link-time optimisation made, under a name that changes with every link. */
export function isLtoTemporary(file: string): boolean {
  return /\.(?:ltrans\d*\.(?:ltrans\.)?|debug\.temp\.)o(?:bj)?$|cc\w{6}debugobj\w*$|(?:^|[\\/])lto-llvm-\w+\.o$|\.lto\.o$/.test(
    file,
  );
}

/** What the compiler driver names an object when it compiles and links in one command. */
export function isDriverTemporary(object: string): boolean {
  if (!/cc\w{6}\.o$/i.test(object.slice(-10))) return false;
  return (
    /(?:^|[\\/])(?:te?mp[^\\/]*|T)[\\/]+cc\w{6}\.o$/i.test(object) ||
    /^cc(?=.*[A-Z])\w{6}\.o$/.test(baseName(object))
  );
}

export const LINKER_STUBS = "linker stubs";

/** Stands for the object of link-time code that cannot be traced to its own. */
export const LINK_TIME_CODE = "[link-time code]";

/** The object's name tells a person nothing, and its source file's is better. */
export function hasPassingName(object: string): boolean {
  return object === LINK_TIME_CODE || isDriverTemporary(object);
}

/** Short, and the same in every link. */
export function fileLabel(file: string): string {
  if (isLtoTemporary(file)) return "link-time code";
  const { object, archive } = splitArchiveMember(file);
  return archive === undefined ? file : `${baseName(archive)}(${object})`;
}

const RUNTIME_LIBRARY = /^lib(?:[cgm]|gcc|stdc\+\+|supc\+\+|printf_\w+|scanf_\w+|nosys|rdimon)(?:_nano)?\.a$/;

export const isRuntimeLibrary: (file: string) => boolean = likeLastTime((file) =>
  RUNTIME_LIBRARY.test(baseName(splitArchiveMember(file).archive ?? "")),
);
