// A Firmware and a list of views go in, and its bytes come out as a tree of rows that add up.
import type { Firmware } from "../../model/firmware.js";
import { nameOf } from "../../model/lookup.js";
import { tellingFileOf } from "../../model/origin.js";
import { folderTree, type Folder } from "../../util/folder-tree.js";
import { counted } from "../../util/numbers.js";
import { piecesMatching } from "./filter.js";
import { type Key, type Keys, keysFor } from "./keys.js";
import { type Share, sharesOf, splitByRegion, splitBySource } from "./shares.js";
import type { Breakdown, BreakdownRow, ReportOptions, View } from "./types.js";

type Amounts = Pick<BreakdownRow, "size" | "flash" | "ram">;

interface Group extends Amounts {
  key: Key;
  /** Kept only where a deeper view divides them. */
  members: Share[] | undefined;
}

function addTo(total: Amounts, { size, flash, ram }: Amounts): Amounts {
  total.size += size;
  total.flash += flash;
  total.ram += ram;
  return total;
}

function totalOf(parts: readonly Amounts[]): Amounts {
  return parts.reduce(addTo, { size: 0, flash: 0, ram: 0 });
}

function groupsOf(shares: readonly Share[], keyOf: (share: Share) => Key, keepsMembers: boolean): Group[] {
  const byKey = new Map<Key, Group>();
  shares.forEach((share) => {
    const key = keyOf(share);
    let group = byKey.get(key);
    if (!group) {
      group = { key, size: 0, flash: 0, ram: 0, members: keepsMembers ? [] : undefined };
      byKey.set(key, group);
    }
    addTo(group, share);
    group.members?.push(share);
  });
  return [...byKey.values()];
}

class RowMaker {
  constructor(
    private readonly firmware: Firmware,
    private readonly keys: Keys,
    private readonly top: number,
  ) {}

  rowsOf(shares: readonly Share[], [view, ...deeper]: readonly View[]): BreakdownRow[] {
    if (view === undefined) return [];
    if (view === "folder") return this.folderRows(folderTree(shares, this.keys.folder), deeper);
    const groups = groupsOf(shares, this.keys[view], deeper.length > 0);
    return this.largest(groups, ({ key, members, size, flash, ram }) => {
      const label =
        typeof key === "string"
          ? { name: key }
          : { name: nameOf(key), object: tellingFileOf(this.firmware, key) };
      return { ...label, size, flash, ram, children: members && this.rowsOf(members, deeper) };
    });
  }

  private folderRows(tree: readonly Folder<Share>[], deeper: readonly View[]): BreakdownRow[] {
    const sized = tree.map((folder) => ({ ...folder, ...totalOf(folder.items) }));
    return this.largest(sized, ({ name, path, items, folders, size, flash, ram }) => {
      const children = folders.length > 0 ? this.folderRows(folders, deeper) : this.rowsOf(items, deeper);
      return { name, folder: path, size, flash, ram, children: children.length > 0 ? children : undefined };
    });
  }

  /** Rows for the largest parts, and one for the rest. */
  private largest<T extends Amounts>(parts: T[], rowOf: (part: T) => BreakdownRow): BreakdownRow[] {
    const rest = parts.sort((a, b) => b.size - a.size).splice(this.top);
    const rows = parts.map(rowOf);
    return rest.length > 0
      ? [...rows, { name: `[${counted(rest.length, "other")}]`, ...totalOf(rest) }]
      : rows;
  }
}

/** The build's bytes as a tree, largest first. */
export function createBreakdown(
  firmware: Firmware,
  { by = ["section"], top = Infinity, filter, groups = {} }: ReportOptions,
): Breakdown {
  let shares = sharesOf(firmware, piecesMatching(firmware, filter));
  if (firmware.lto && (by.includes("source") || by.includes("folder")))
    shares = shares.flatMap((share) => splitBySource(firmware, share));
  if (by.includes("region")) shares = shares.flatMap(splitByRegion);
  return { by: [...by], rows: new RowMaker(firmware, keysFor(firmware, groups), top).rowsOf(shares, by) };
}
