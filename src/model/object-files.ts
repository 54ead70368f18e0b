import type { ElfFile } from "../formats/elf/elf-file.js";
import type { LtoObject } from "../formats/lto/lto-object.js";

/** An input of the link: an object file, or a member of an archive. */
export interface ObjectFile {
  /** As the map prints it, or would: `obj/main.o`, `lib/libx.a(y.o)`. */
  name: string;
  /** The archive of its LOAD line, for a member. */
  archive?: string;
  /** Its sections, symbols and relocations are known to be readable. */
  elf: ElfFile;
  /** Present when it was compiled with `-flto`. */
  lto?: LtoObject;
}

/** `ambiguous`: several files or members have its name. `stale`: it is not the one that was linked. */
export type Absence = "missing" | "ambiguous" | "unreadable" | "stale";

/**
 * The link's inputs, found and read on first use. They are optional evidence: nothing here throws, and a file
 * that differs from what the map describes is withheld, with a warning.
 */
export interface ObjectFiles {
  /** @param file as the map prints it */
  get(file: string): ObjectFile | undefined;
  /** Why there is no answer for an object, a member or an archive; undefined when there is one. */
  absence(file: string): Absence | undefined;
  /** The objects of the LOAD lines that are at hand, in link order; no archive members. */
  loaded(): readonly ObjectFile[];
  /** Every member of a LOAD line's archive, extracted or not. This reads the whole archive. */
  members(archive: string): readonly ObjectFile[];
  /** The members of all loaded archives that define a global symbol, extracted or not. Cheap: it uses their indexes. */
  membersDefining(symbol: string): readonly ObjectFile[];
}

/** For a build without a map, whose inputs are not known. */
export const NO_OBJECT_FILES: ObjectFiles = {
  get: () => undefined,
  absence: () => "missing",
  loaded: () => [],
  members: () => [],
  membersDefining: () => [],
};
