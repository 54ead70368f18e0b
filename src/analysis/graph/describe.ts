// Chains in words, for findings.
import { templateName } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { fileLabel, LINK_TIME_CODE } from "../../model/input-files.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { inputFileOf } from "../../model/origin.js";
import { isLibraryFile } from "../../model/ownership.js";
import { shortFileName } from "../../model/places.js";
import { bytes } from "../../util/numbers.js";
import type { Chain, Graph } from "./graph.js";
import { type Node, ROOT_REASONS } from "./types.js";

/** Without parameters, template arguments and LTO's numbering, to stand in a sentence. */
export function shortNameOf(piece: Piece): string {
  return isNamed(piece)
    ? templateName(nameOf(piece)).replace(/\.lto_priv\.\d+/, "")
    : piece.symbol.replace(/^\[unnamed (.*)\]$/, "unnamed bytes $1");
}

/** `shortNameOf`, but words for the compiler's functions that construct and destroy a file's globals. */
export function spokenNameOf(piece: Piece): string {
  const role = /^(?:_GLOBAL__(?:sub_)?|_sub_)([ID])_/.exec(piece.symbol)?.[1];
  if (role === undefined) return shortNameOf(piece);
  return `the code that ${role === "I" ? "constructs" : "destroys"} globals`;
}

/** `uart.o` or `libhal.a(uart.o)`, to stand in a sentence. */
export function shortLabel(file: string): string {
  return shortFileName(fileLabel(file));
}

/** The file that a node came from, through LTO where that can be told. */
export function fileOf({ firmware }: Graph, { piece, file }: Node): string | undefined {
  const traced = piece && inputFileOf(firmware, piece);
  return traced === undefined || traced === LINK_TIME_CODE ? file : traced;
}

/** `main (main.o) → printf → _malloc_r`: from the project's last link on. */
export function chainText(graph: Graph, { links, root }: Chain): string {
  const last = links.findLastIndex(({ node }) => graph.isOwn(node));
  const [first, ...rest] = links.slice(Math.max(last, 0)).map(({ node }) => node);
  if (!first) return "";
  const file = shortLabel(fileOf(graph, first) ?? "");
  const name = first.piece ? spokenNameOf(first.piece) : file;
  const origin = first.piece && isNamed(first.piece) ? file : "";
  const role = last < 0 && root ? ROOT_REASONS[root.kind] : origin;
  const note = role === "" ? "" : ` (${role})`;
  return [name + note, ...rest.flatMap(({ piece }) => (piece ? shortNameOf(piece) : []))].join(" → ");
}

/** `table, 256 B, in tables.o`. */
export function pieceLine(firmware: Firmware, piece: Piece): string {
  const file = inputFileOf(firmware, piece);
  return `${shortNameOf(piece)}, ${bytes(piece.size)}${file === undefined ? "" : `, in ${shortLabel(file)}`}`;
}

/** As the map prints it, but without the toolchain's long folders. */
export function readableFile(firmware: Firmware, file: string): string {
  return isLibraryFile(firmware, file) ? shortLabel(file) : fileLabel(file);
}
