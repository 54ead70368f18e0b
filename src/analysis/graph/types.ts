import type { Piece } from "../../model/firmware.js";

/** A piece; or, without one, all the pieces of an input section or of a file. */
export interface Node {
  piece?: Piece;
  /** As the map prints it. */
  file?: string;
  /** Its file is part of the toolchain's runtime. */
  isLibrary: boolean;
  /** Known once they were asked for. */
  references?: readonly Reference[];
  /** It stands for a file whose references only the map tells, so not which of its pieces makes them. */
  isUnread?: boolean;
}

export type ReferenceKind =
  | "call"
  | "address"
  | "unwinding" // the tables that unwind a function, and their routines
  | "symbol" // some part of the file names it, says the map
  | "start-up" // code that runs by itself once its user is linked
  | "same-section"
  | "same-file"
  | "bounds"; // a linker symbol at the start of a section or table that start-up code runs through

export interface Reference {
  to: Node;
  kind: ReferenceKind;
  /** A plain number would look the same. */
  isDoubtful?: boolean;
  /** A word of data that falls inside a variable, as two bytes of any table may on AVR. */
  isInterior?: boolean;
  /** The same number is also the address of a variable, which the code more likely means. */
  isUnlikely?: boolean;
  /** No use: the linker merely cannot keep the one without the other. */
  isLoose?: boolean;
  /** The address of the call. */
  site?: number;
}

export type RootKind =
  | "entry"
  | "vectors"
  | "secure-entry" // a gateway of TrustZone, which the non-secure image calls
  | "start-up"
  | "constructors"
  | "keep"
  | "undefined" // -u, or EXTERN in the script
  | "whole-archive"
  | "no-gc"
  | "wide-keep"
  | "placed" // in a custom section, for a purpose that no reference shows
  | "unknown";

/** Each completes "it is …". */
export const ROOT_REASONS: Record<RootKind, string> = {
  entry: "the entry point",
  vectors: "the vector table",
  "secure-entry": "an entry point for non-secure code",
  "start-up": "start-up code",
  constructors: "in the table of constructors or destructors",
  keep: "kept by KEEP in the linker script",
  undefined: "kept by -u or EXTERN",
  "whole-archive": "linked in full, because the link has --whole-archive and no --gc-sections",
  "no-gc": "linked in full, because the link has no --gc-sections",
  "wide-keep": "kept by a KEEP that covers all sections of its kind",
  placed: "in a custom section, and probably kept by KEEP or used through a linker symbol",
  unknown: "kept by -u, by KEEP, or by a reference that these files do not show",
};

export interface Root {
  node: Node;
  kind: RootKind;
}

/** These keep bytes in the image without any sign that they are needed. */
export function isBlanket({ kind }: Root): boolean {
  return kind === "no-gc" || kind === "wide-keep" || kind === "whole-archive";
}
