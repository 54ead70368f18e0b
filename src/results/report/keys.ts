// For each view, the row that a share of the bytes belongs to.
import { templateName } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { groupFinder, type Groups } from "../../analysis/origins/groups.js";
import { splitArchiveMember } from "../../model/input-files.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { originOf, sourceOf, tellingFileOf } from "../../model/origin.js";
import { folderOf } from "../../util/folder-tree.js";
import { oncePerValue } from "../../util/lazy.js";
import { baseName, tidyPath } from "../../util/paths.js";
import type { Share } from "./shares.js";
import type { View } from "./types.js";

/** A piece as a key stands for itself, and is demangled only if its row is shown. */
export type Key = string | Piece;
export type Keys = Record<View, (share: Share) => Key> & { folder: (share: Share) => string };

function isLabel(file: string): boolean {
  return file.startsWith("[");
}

/** An archive is the folder of its members. */
function folderOfFile(file: string): string {
  const { archive } = splitArchiveMember(file);
  return isLabel(file) ? file : archive === undefined ? folderOf(file) : tidyPath(archive);
}

export function keysFor(firmware: Firmware, groups: Groups): Keys {
  /** Bytes that belong to no file go by what they are. */
  const byFile = (piece: Piece, keyOf: (file: string) => string): string => {
    const file = tellingFileOf(firmware, piece);
    if (file !== undefined) return keyOf(file);
    return isNamed(piece) || piece.kind === "unnamed" ? "[unknown file]" : piece.symbol;
  };
  const sourceFor = ({ piece, source }: Share): string | undefined => source ?? sourceOf(firmware, piece);
  const unknownSource = oncePerValue((file: string) =>
    isLabel(file) ? file : `[source of ${baseName(file)}]`,
  );
  const folderFor = oncePerValue(folderOfFile);
  const groupOf = groupFinder(groups);
  return {
    region: ({ region }) => region?.name ?? "[no region]",
    section: ({ piece }) => piece.section.name,
    group: ({ piece }) => groupOf(originOf(firmware, piece)),
    folder: (share) => folderFor(sourceFor(share) ?? byFile(share.piece, String)),
    archive: ({ piece }) => byFile(piece, (file) => splitArchiveMember(file).archive ?? "[no archive]"),
    object: ({ piece }) => byFile(piece, String),
    source: (share) => sourceFor(share) ?? byFile(share.piece, unknownSource),
    symbol: ({ piece }) => (isNamed(piece) ? piece : piece.symbol),
    template: ({ piece }) => (isNamed(piece) ? templateName(nameOf(piece)) : piece.symbol),
  };
}
