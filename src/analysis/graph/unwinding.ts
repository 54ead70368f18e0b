// ARM's exception tables. No code names them, yet a function keeps its entry, and the entry keeps the unwinder.
import type { Piece } from "../../model/firmware.js";
import { appendTo } from "../../util/collections.js";
import { imageOf } from "../code/image.js";
import type { Nodes, PieceNode } from "./nodes.js";
import type { Reference } from "./types.js";

const TABLE = /^\.(?:ARM\.ex(?:idx|tab)|eh_frame|gcc_except_table)/;
const ARM_EXIDX = 0x70000001;
const ENTRY_SIZE = 8;
const CANNOT_UNWIND = 1;
const COMPACT = 0x80000000;

export function isUnwindingTable({ input, section }: Piece): boolean {
  return TABLE.test(input?.name ?? section.name);
}

/** Where a 31-bit offset leads from its own place. */
function relative(place: number, word: number): number {
  return (place + ((word << 1) >> 1)) >>> 0;
}

/** From each function to its entries and personality routine, and from those entries to the types that they catch. */
export function unwindingReferences(nodes: Nodes): Map<PieceNode, Reference[]> {
  const references = new Map<PieceNode, Reference[]>();
  const { elf, target } = nodes.firmware;
  if (!elf || target.architecture !== "arm") return references;
  const image = imageOf(elf);
  const wordAt = (address: number): number => image.numberAt(address, 4) ?? 0;
  const link = (from: PieceNode | undefined, to: PieceNode | undefined): void => {
    if (from && to) appendTo(references, from, { to, kind: "unwinding" });
  };
  const personalityAt = (place: number): PieceNode | undefined => {
    const word = wordAt(place);
    if (word < COMPACT) return nodes.at(relative(place, word));
    return nodes.global(`__aeabi_unwind_cpp_pr${(word >>> 24) & 0xf}`);
  };

  const handlers = new Set<PieceNode | undefined>();
  for (const { address, size } of image.sections.filter(({ type }) => type === ARM_EXIDX)) {
    for (let place = address; place + ENTRY_SIZE <= address + size; place += ENTRY_SIZE) {
      const owner = nodes.at(relative(place, wordAt(place)));
      const word = wordAt(place + 4);
      link(owner, nodes.at(place));
      if (word === CANNOT_UNWIND) continue;
      const description = word < COMPACT ? relative(place + 4, word) : place + 4;
      link(owner, personalityAt(description));
      if (word >= COMPACT) continue;
      link(owner, nodes.at(description));
      handlers.add(nodes.at(description));
    }
  }
  for (const table of handlers) {
    const { address = 0, size = 0 } = table?.piece ?? {};
    for (let place = address; place + 4 <= address + size; place += 4) {
      const typeAddress = (place + wordAt(place)) >>> 0;
      const type = nodes.at(typeAddress);
      if (type?.piece.address === typeAddress && type.piece.symbol.startsWith("_ZTI")) link(table, type);
    }
  }
  return references;
}
