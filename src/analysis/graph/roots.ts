// Where the linker starts to look for what it must keep.
import type { Firmware, Piece } from "../../model/firmware.js";
import { LINKER_STUBS, splitArchiveMember } from "../../model/input-files.js";
import { soundsLikeVectorTable } from "../../model/section-kinds.js";
import { unique } from "../../util/collections.js";
import { vectorTables } from "../vectors.js";
import { collectsGarbage, isKept, isOrdinary } from "./keeping.js";
import type { Nodes, PieceNode } from "./nodes.js";
import type { Root, RootKind } from "./types.js";

const CONSTRUCTOR_TABLE = /^\.(?:(?:pre)?init_array|fini_array|[cd]tors)(?:$|\.)/;
const START_UP = /^\.(?:init|fini)\d?$/;
const SECURE_GATEWAYS = ".gnu.sgstubs";
const USUAL_ENTRIES = ["Reset_Handler", "__vectors", "_start"];
const WHOLE_ARCHIVE = "--whole-archive";

/** Why a piece needs no reference to be in the image, going by its section. */
export function keepingOf(firmware: Firmware, piece: Piece): RootKind | undefined {
  const { input, section } = piece;
  const name = input?.name ?? section.name;
  if (input && isOrdinary(input)) return isKept(firmware, piece) ? "wide-keep" : undefined;
  if (CONSTRUCTOR_TABLE.test(name)) return "constructors";
  if (name.startsWith(SECURE_GATEWAYS)) return "secure-entry";
  if (START_UP.test(name)) return "start-up";
  if (soundsLikeVectorTable(name) && !/^\.(?:text|s?bss|s?data)\./.test(name)) return "vectors";
  return isKept(firmware, piece) ? "keep" : undefined;
}

function entryOf(nodes: Nodes): PieceNode | undefined {
  const { elf, script, target } = nodes.firmware;
  if (elf) return nodes.at(elf.header.entry - (target.architecture === "arm" ? elf.header.entry % 2 : 0));
  const names = [script()?.entry ?? [], USUAL_ENTRIES].flat();
  return names.map(nodes.global).find((node) => node !== undefined);
}

/** Without a map, and on a processor whose table is not read, it shows only by its place. */
function firstInFlash({ pieces, firmware }: Nodes): PieceNode | undefined {
  const first = pieces.find(({ piece }) => piece.section.memory === "flash");
  return firmware.map || first?.piece.kind === "function" ? undefined : first;
}

/** A table may be made of several arrays, whatever they and their sections are called. */
function inVectorTables(nodes: Nodes): PieceNode[] {
  return vectorTables(nodes.firmware).flatMap(({ address, slots }) =>
    unique([address, ...slots.map((slot) => slot.address)].flatMap((each) => nodes.at(each) ?? [])),
  );
}

function isLibraryMember(node: PieceNode): boolean {
  return node.isLibrary && node.file?.endsWith(")") === true;
}

/** A runtime library's constructors and start-up code are kept too, but only once their member is extracted. */
export function statedRoots(nodes: Nodes): Root[] {
  const { firmware } = nodes;
  const roots: Root[] = [];
  const add = (node: PieceNode | undefined, kind: RootKind | undefined): void => {
    if (node && kind) roots.push({ node, kind });
  };
  const tables = inVectorTables(nodes);
  for (const node of tables.length > 0 ? tables : [firstInFlash(nodes)]) add(node, "vectors");
  for (const node of nodes.pieces)
    if (!isLibraryMember(node) && !tables.includes(node)) add(node, keepingOf(firmware, node.piece));
  add(entryOf(nodes), "entry");
  // ld keeps these two by their names.
  for (const name of ["_init", "_fini"]) add(nodes.global(name), "start-up");
  const members = firmware.map?.archiveMembers ?? [];
  const wanted = members.filter(({ referrer, symbol }) => referrer === undefined && symbol !== WHOLE_ARCHIVE);
  for (const name of [...wanted.map(({ symbol }) => symbol), ...(firmware.script()?.externs ?? [])])
    add(nodes.global(name), "undefined");
  return roots;
}

/** The files that are linked whole, since the link collects no garbage. */
export function wholeFiles(nodes: Nodes): { file: string; kind: RootKind }[] {
  const { map } = nodes.firmware;
  if (!map || collectsGarbage(map)) return [];
  const forced = new Set(
    map.archiveMembers.filter(({ symbol }) => symbol === WHOLE_ARCHIVE).map(({ file }) => file),
  );
  return [...nodes.files()].flatMap((file): { file: string; kind: RootKind }[] => {
    if (forced.has(file)) return [{ file, kind: "whole-archive" }];
    return file === LINKER_STUBS || splitArchiveMember(file).archive !== undefined
      ? []
      : [{ file, kind: "no-gc" }];
  });
}
