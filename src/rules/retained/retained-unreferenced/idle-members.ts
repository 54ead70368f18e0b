// An archive member is extracted for any reference, even one in dead code. Its constructors and interrupt handlers
// then keep it alive, as with an Arduino's `Serial`.
import type { ArchiveMember } from "../../../../grammars/map/syntax.js";
import { fileOf } from "../../../analysis/graph/describe.js";
import type { Graph } from "../../../analysis/graph/graph.js";
import type { PieceNode } from "../../../analysis/graph/nodes.js";
import type { Node } from "../../../analysis/graph/types.js";
import { type Follows, reach, reachInFull, uses } from "../../../analysis/graph/walks.js";
import { demangle, plainName } from "../../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { splitArchiveMember } from "../../../model/input-files.js";
import { linkedFiles, ownObjects } from "../../../model/link/linked-files.js";
import { globalsOf, type GlobalSymbol } from "../../../model/link/object-symbols.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { constructorsOf, nodesOf, variablesOf } from "../../../analysis/graph/constructors.js";
import { rootsBesideConstructors } from "./constructed-only.js";

export interface IdleMember {
  member: ArchiveMember;
  /** What the referrer asks of it, if that is in the image. */
  wanted?: Piece;
  /** Its constructors and interrupt handlers. */
  holders: Piece[];
  freed: Piece[];
  /** Every other reference to it is known to be weak, and none of its functions to be inlined into live code. */
  isProven: boolean;
}

/** The undefined symbols of the project's objects, by name; undefined unless all the objects are at hand. */
function needsOf(firmware: Firmware): Map<string, GlobalSymbol[]> | undefined {
  const objects = ownObjects(firmware);
  const files = [...linkedFiles(firmware)].filter((file) => !isLibraryFile(firmware, file));
  if (objects.length < files.length) return undefined;
  return groupBy(
    objects.flatMap(globalsOf).filter(({ state }) => state === "undefined"),
    ({ name }) => name,
  );
}

/** The plugin's lines name an archive's member without its archive. */
function namesOfObject(file: string): (string | undefined)[] {
  return [file, splitArchiveMember(file).object];
}

/** The member, and those that were extracted for its sake. */
function familyOf(member: ArchiveMember, members: readonly ArchiveMember[]): string[] {
  const family = [member.file];
  for (const file of family) {
    const names = namesOfObject(file);
    for (const each of members)
      if (names.includes(each.referrer) && !family.includes(each.file)) family.push(each.file);
  }
  return family;
}

class Search {
  private readonly needs: Map<string, GlobalSymbol[]> | undefined;
  private readonly vectors: Set<Node>;

  constructor(
    private readonly graph: Graph,
    private readonly members: readonly ArchiveMember[],
  ) {
    this.needs = needsOf(graph.firmware);
    this.vectors = new Set(graph.roots.filter(({ kind }) => kind === "vectors").map(({ node }) => node));
  }

  examine(member: ArchiveMember): IdleMember | undefined {
    const { graph } = this;
    const wanted = this.wantedOf(member);
    const names = namesOfObject(member.file);
    const isMine = (node: Node): boolean => node === wanted || names.includes(fileOf(graph, node));
    const constructors = constructorsOf(graph);
    const mine = constructors.filter(({ entry, code }) => {
      const variables = code ? this.variablesOf(code) : [];
      return isMine(entry) || (variables.length > 0 && variables.every(isMine));
    });
    const handlers = [...this.vectors]
      .flatMap((table) => graph.edges.from(table))
      .map(({ to }) => to)
      .filter(isMine);
    // A member that was extracted for a handler is wanted by the vector table itself.
    if (mine.length + handlers.length === 0 || (wanted && handlers.includes(wanted))) return undefined;
    const inlining = this.inliningOf(member, [...mine.flatMap(({ code }) => code ?? []), ...handlers]);
    if (inlining === "seen" || (inlining === "possible" && wanted?.piece.kind !== "variable"))
      return undefined;

    const others = constructors.filter((each) => !mine.includes(each)).flatMap(({ code }) => code ?? []);
    const own = graph.nodes.pieces.filter((node) => !node.isLibrary && isMine(node));
    const signsOfUse = [...own.filter(({ piece }) => piece.elf?.binding !== "weak"), ...handlers];
    const follows = this.strongly(member, isMine);
    const live = new Set<Node>();
    const isInUse = (): boolean => signsOfUse.some((node) => live.has(node));
    // Most members are in use, and most of those show it without tracing.
    reach(graph.edges, [...rootsBesideConstructors(graph), ...others], follows, live);
    if (!isInUse()) reachInFull(graph.edges, [], follows, isMine, live);
    if (isInUse()) return undefined;
    const holders = [...mine.flatMap(({ code }) => code ?? []), ...handlers].flatMap(
      ({ piece }) => piece ?? [],
    );
    const { gone } = graph.without([
      ...own.filter((node) => !live.has(node)),
      ...mine.flatMap((each) => nodesOf(graph, each)),
    ]);
    return {
      member,
      wanted: wanted?.piece,
      holders: [...new Set(holders)],
      freed: gone,
      isProven: !!this.needs && inlining === "none",
    };
  }

  private readonly variablesOf = oncePer((code: PieceNode) => variablesOf(this.graph, code));

  /** What the member defines for files outside its family. */
  private askedOf(member: ArchiveMember): string[] {
    const family = familyOf(member, this.members);
    const object = this.graph.firmware.objects.get(member.file);
    const isAsked = ({ name, state }: GlobalSymbol): boolean =>
      state !== "undefined" &&
      !!this.needs?.get(name)?.some((need) => !need.weak && !family.includes(need.object.name));
    return object && this.needs
      ? globalsOf(object)
          .filter(isAsked)
          .map(({ name }) => name)
      : [member.symbol];
  }

  private wantedOf(member: ArchiveMember): PieceNode | undefined {
    const first = this.graph.nodes.global(member.symbol);
    return (
      first ??
      this.askedOf(member)
        .map(this.graph.nodes.global)
        .find((node) => node?.piece.kind === "variable")
    );
  }

  /** Under LTO, a function that is asked for and gone may live on inside its caller. Only DWARF tells. */
  private inliningOf(member: ArchiveMember, holders: readonly Node[]): "none" | "seen" | "possible" {
    const { firmware, nodes } = this.graph;
    const gone = firmware.lto ? this.askedOf(member).filter((name) => !nodes.global(name)) : [];
    if (gone.length === 0) return "none";
    const debug = firmware.debug();
    const isDescribed = holders.some(
      ({ piece }) => piece && debug?.definitionAt(piece.address, piece.symbol),
    );
    if (debug?.format !== "dwarf" || !isDescribed) return "possible";
    const bareName = (name: string): string | undefined => plainName(demangle(name)).split("::").at(-1);
    const [names, own] = [new Set(gone.map(bareName)), new Set(holders.map(({ piece }) => piece?.address))];
    return debug
      .inlinedCalls()
      .some(({ callee, host }) => names.has(bareName(callee.name)) && !own.has(host.address))
      ? "seen"
      : "none";
  }

  /** Leaves out the references that would simply stay unresolved without the member, and mere numbers. */
  private strongly(member: ArchiveMember, isMine: (node: Node) => boolean): Follows {
    const family = new Set(familyOf(member, this.members).flatMap(namesOfObject));
    const isWeak = (node: PieceNode, from: Node): boolean => {
      const { piece } = node;
      const needs = this.needs?.get(piece.symbol);
      if (this.vectors.has(from)) return (needs ?? []).every(({ weak }) => weak);
      if (this.needs) return needs?.every(({ weak }) => weak) ?? false;
      return piece.kind === "function" && !piece.symbol.includes(".") && !isMine(node);
    };
    return (reference, from) => {
      const { to } = reference;
      if (!uses(reference, from) || (reference.isDoubtful && reference.isInterior)) return false;
      const target = this.graph.nodes.of(to.piece);
      const file = target && fileOf(this.graph, target);
      return !target || !family.has(file) || !isWeak(target, from);
    };
  }
}

export function idleMembers(graph: Graph): IdleMember[] {
  const { firmware } = graph;
  const members = (firmware.map?.archiveMembers ?? []).filter(({ file }) => !isLibraryFile(firmware, file));
  const pulled = members.filter(({ referrer }) => referrer !== undefined);
  if (pulled.length === 0 || !graph.isExact()) return [];
  const search = new Search(graph, members);
  return pulled.flatMap((member) => search.examine(member) ?? []);
}
