import { templateName } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { splitArchiveMember } from "../../model/input-files.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { sourceOf, tellingFileOf } from "../../model/origin.js";
import { counted } from "../../util/numbers.js";
import { baseName } from "../../util/paths.js";
import { piecesMatching } from "./filter.js";
import { type Share, sharesOf, splitByRegion } from "./shares.js";
import type { Breakdown, BreakdownRow, ReportOptions, View } from "./types.js";

/** A piece as a key stands for itself, and is demangled only if its row is shown. */
type Key = string | Piece;

/** Bytes that belong to no file go by what they are. */
function byFile(firmware: Firmware, piece: Piece, keyOf: (file: string) => string): string {
  const file = tellingFileOf(firmware, piece);
  if (file !== undefined) return keyOf(file);
  return isNamed(piece) || piece.kind === "unnamed" ? "[unknown file]" : piece.symbol;
}

const KEYS: Record<View, (share: Share, firmware: Firmware) => Key> = {
  region: ({ region }) => region?.name ?? "[no region]",
  section: ({ piece }) => piece.section.name,
  archive: ({ piece }, firmware) =>
    byFile(firmware, piece, (file) => splitArchiveMember(file).archive ?? "[no archive]"),
  object: ({ piece }, firmware) => byFile(firmware, piece, (file) => file),
  source: ({ piece }, firmware) =>
    sourceOf(firmware, piece) ??
    byFile(firmware, piece, (file) => (file.startsWith("[") ? file : `[source of ${baseName(file)}]`)),
  symbol: ({ piece }) => (isNamed(piece) ? piece : piece.symbol),
  template: ({ piece }) => (isNamed(piece) ? templateName(nameOf(piece)) : piece.symbol),
};

type Amounts = Pick<BreakdownRow, "size" | "flash" | "ram">;

interface Group extends Amounts {
  key: Key;
  /** Kept only where a deeper view divides them. */
  members: Share[] | undefined;
}

function addTo(total: Amounts, { size, flash, ram }: Amounts): void {
  total.size += size;
  total.flash += flash;
  total.ram += ram;
}

/** Largest first. */
function groupsOf(firmware: Firmware, shares: readonly Share[], view: View, keepsMembers: boolean): Group[] {
  const keyOf = KEYS[view];
  const byKey = new Map<Key, Group>();
  shares.forEach((share) => {
    const key = keyOf(share, firmware);
    let group = byKey.get(key);
    if (!group) {
      group = { key, size: 0, flash: 0, ram: 0, members: keepsMembers ? [] : undefined };
      byKey.set(key, group);
    }
    addTo(group, share);
    group.members?.push(share);
  });
  return [...byKey.values()].sort((a, b) => b.size - a.size);
}

function rowsOf(
  firmware: Firmware,
  shares: readonly Share[],
  [view, ...deeper]: readonly View[],
  top: number,
): BreakdownRow[] {
  if (view === undefined) return [];
  const groups = groupsOf(firmware, shares, view, deeper.length > 0);
  const rows = groups.slice(0, top).map(({ key, members, size, flash, ram }): BreakdownRow => {
    const label =
      typeof key === "string" ? { name: key } : { name: nameOf(key), object: tellingFileOf(firmware, key) };
    return { ...label, size, flash, ram, children: members && rowsOf(firmware, members, deeper, top) };
  });
  if (groups.length <= top) return rows;
  const rest = { name: `[${counted(groups.length - top, "other")}]`, size: 0, flash: 0, ram: 0 };
  groups.slice(top).forEach((group) => addTo(rest, group));
  return [...rows, rest];
}

/** The build's bytes as a tree, largest first. */
export function createBreakdown(
  firmware: Firmware,
  { by = ["section"], top = Infinity, filter }: ReportOptions,
): Breakdown {
  const shares = sharesOf(firmware, piecesMatching(firmware, filter));
  return {
    by: [...by],
    rows: rowsOf(firmware, by.includes("region") ? shares.flatMap(splitByRegion) : shares, by, top),
  };
}
