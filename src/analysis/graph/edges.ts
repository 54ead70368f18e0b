// What each node refers to, by the best evidence that there is for it. Nothing is read before it is asked for.
import type { InputSection } from "../../../grammars/map/syntax.js";
import type { Piece } from "../../model/firmware.js";
import { isLtoTemporary, LINKER_STUBS } from "../../model/input-files.js";
import { crossReferenceOf } from "../../model/link/linked-files.js";
import { isZeroedInput } from "../../model/section-names.js";
import { lazy, oncePer, oncePerValue } from "../../util/lazy.js";
import type { Program } from "../code/program.js";
import { isAssembled } from "./assembly.js";
import { collectsGarbage } from "./keeping.js";
import { LinkedReferences } from "./linked-references.js";
import { MapReferences } from "./map-references.js";
import { hasPiece, type Nodes, type PieceNode } from "./nodes.js";
import { ObjectReferences } from "./object-references.js";
import { keepingOf } from "./roots.js";
import { Tracer } from "./tracer.js";
import type { Node, Reference } from "./types.js";

/** Past this many members, opening the runtime's objects takes much longer than decoding their linked code. */
const MOST_MEMBERS_READ = 200;

/** A secure entry function's own name goes to its gateway. */
const SECURE_BODY = "__acle_se_";

/** avr-gcc asks for libgcc's start-up code by a bare `.global`, which leaves no trace in the code. */
function avrStartUpFor({ input, section }: Piece): string | undefined {
  if (input?.name.startsWith(".ctors")) return "__do_global_ctors";
  if (input?.name.startsWith(".dtors")) return "__do_global_dtors";
  if (section.name === ".data") return "__do_copy_data";
  return section.name === ".bss" ? "__do_clear_bss" : undefined;
}

/** Without repeats, and without those of a node to itself. */
function distinct(references: readonly Reference[], from: Node): Reference[] {
  const kept: Reference[] = [];
  const certain = references.length > 1 ? new Set<Node>() : undefined;
  for (const reference of references) {
    const { to, kind, isDoubtful } = reference;
    if (to === from || certain?.has(to)) continue;
    if (!isDoubtful && kind !== "bounds") certain?.add(to);
    kept.push(reference);
  }
  return kept;
}

export class Edges {
  readonly program: Program | undefined;
  private readonly objects: ObjectReferences;
  private readonly linked: LinkedReferences;
  private readonly map: MapReferences;
  private readonly tracer: Tracer;

  constructor(readonly nodes: Nodes) {
    this.objects = new ObjectReferences(nodes, this.wholeInput);
    this.linked = new LinkedReferences(nodes);
    this.map = new MapReferences(nodes);
    this.tracer = new Tracer(nodes, this.linked);
    this.program = this.linked.program;
  }

  from(node: Node): readonly Reference[] {
    // A list that was pushed to has room for many more.
    return (node.references ??= hasPiece(node) ? this.fromPiece(node).slice() : this.fromFile(node));
  }

  /** Follows a function's code to the variables that it reaches from the addresses that it names. False if done before. */
  trace(node: PieceNode): boolean {
    if (this.traced.has(node)) return false;
    this.traced.add(node);
    const references = this.from(node);
    const touched = this.tracer.touchedBy(node);
    const reached = touched ?? this.tracer.withinReach(references);
    const targets = new Set<Node>(reached.filter((variable) => this.mayUseUnnamed(node, variable)));
    for (const { to, kind } of references) if (kind !== "bounds") targets.delete(to);
    const found = [...targets].map((to): Reference => ({
      to,
      kind: "address",
      isDoubtful: !touched || this.isAvr(),
    }));
    node.references = [...references, ...found];
    return true;
  }

  /** The address just past an array looks like that of its neighbour. False if none of `users` has it. */
  linkToEnd(array: PieceNode, users: ReadonlySet<Node>): boolean {
    const { kind, address, size } = array.piece;
    const next = kind === "variable" && !array.isLibrary ? this.nodes.at(address + size) : undefined;
    const user = (next ? this.nodes.inFile(array.file ?? "") : []).find(
      (node) =>
        users.has(node) &&
        this.objects.from(node) === undefined &&
        this.from(node).some(({ to }) => to === next),
    );
    if (user) user.references = [...this.from(user), { to: array, kind: "address", isDoubtful: true }];
    return user !== undefined;
  }

  /** Whether a function may get to a variable without a reference that shows. */
  mayUseUnnamed(code: PieceNode, { file, piece }: PieceNode): boolean {
    if (code.file === undefined || file === undefined || file === code.file) return true;
    if (isLtoTemporary(code.file)) return true;
    // Another file's static cannot be named at all, and a relocation names its globals.
    if (piece.input?.symbols.length === 0 || this.objects.from(code) !== undefined) return false;
    const entries = [piece.symbol, ...piece.aliases].flatMap(
      (name) => crossReferenceOf(this.nodes.firmware, name) ?? [],
    );
    return entries.length === 0 || entries.some(({ files }) => files.some((each) => each.file === code.file));
  }

  readonly wholeFile = oncePerValue((file: string) => this.nodes.group(file));

  private readonly toWholeFile = oncePerValue((file: string): Reference => ({
    to: this.wholeFile(file),
    kind: "same-file",
    isLoose: true,
  }));

  private readonly wholeInput = oncePer((input: InputSection): Node => ({
    ...this.nodes.group(input.file),
    references: this.nodes.inInput(input).map((to) => ({ to, kind: "same-section" })),
  }));

  private readonly linksWholeFiles = lazy(
    () => !!this.nodes.firmware.map && !collectsGarbage(this.nodes.firmware.map),
  );

  private readonly traced = new Set<Node>();

  /** An anchor is the address of a section's first variable, which the function may use only to reach the others. */
  private isMereAnchor(node: PieceNode, { to, kind }: Reference, all: readonly Reference[]): boolean {
    if (node.isLibrary || kind !== "address" || to.piece?.kind !== "variable" || to.file !== node.file)
      return false;
    const [first, second] = this.nodes.inInput(to.piece.input);
    if (first !== to || !second || this.isAvr() || node.piece.kind !== "function") return false;
    const touched = this.isSeparable(node) ? (this.tracer.touchedBy(node) ?? []) : [];
    const isReachedByOffset = (other: PieceNode): boolean =>
      other.piece.input === first.piece.input && !all.some((each) => each.to === other);
    return !touched.includes(first) && touched.some(isReachedByOffset);
  }

  private isAvr(): boolean {
    return this.nodes.firmware.target.architecture === "avr";
  }

  private fromFile({ file = "", isUnread }: Node): Reference[] {
    return isUnread ? this.map.from(file) : this.nodes.inFile(file).map((to) => ({ to, kind: "same-file" }));
  }

  private fromPiece(node: PieceNode): Reference[] {
    const { input } = node.piece;
    const read = this.read(node);
    const references = distinct(read ?? [], node);
    for (const each of references) if (this.isMereAnchor(node, each, references)) each.isLoose = true;
    if (!input) return references;
    if (!read && input.file === LINKER_STUBS) references.push(...this.secureBodiesOf(input));
    if (!read) references.push({ to: this.map.unread(input.file), kind: "same-file" });
    if (this.nodes.inInput(input).length > 1)
      references.push({ to: this.wholeInput(input), kind: "same-section", isLoose: this.isSeparable(node) });
    if (this.linksWholeFiles()) references.push(this.toWholeFile(input.file));
    for (const to of this.startUpFor(node)) if (to !== node) references.push({ to, kind: "start-up" });
    return references;
  }

  private secureBodiesOf({ symbols }: InputSection): Reference[] {
    const bodies = symbols.flatMap(({ name }) => this.nodes.global(SECURE_BODY + name) ?? []);
    return bodies.map((to) => ({ to, kind: "call" }));
  }

  private read(node: PieceNode): Reference[] | undefined {
    const { section, input, kind } = node.piece;
    const isBlank = input ? section.memory !== "flash" && isZeroedInput(input.name) : !section.stored;
    if (isBlank || kind === "strings" || kind === "reserved") return [];
    const decoded = this.decodesRuntime() && node.isLibrary ? this.linked.from(node) : undefined;
    if (decoded) return decoded;
    const stated = this.objects.from(node);
    if (!stated) return this.linked.from(node);
    if (this.nodes.inInput(input).length < 2) return stated;
    // Within its own section, the assembler resolves a reference and leaves no relocation.
    const inner = this.linked
      .inCode(node)
      ?.filter(({ to, isDoubtful }) => to.piece?.input === input && !isDoubtful);
    return [...stated, ...(inner ?? [])];
  }

  private readonly decodesRuntime = lazy(
    () => !this.isAvr() && (this.nodes.firmware.map?.archiveMembers.length ?? 0) > MOST_MEMBERS_READ,
  );

  /** A section of its own would part it from its neighbours: it is compiled code, and all that it names can be seen. */
  private isSeparable(node: PieceNode): boolean {
    const { file = "", piece } = node;
    if (node.isLibrary || isAssembled(this.nodes.firmware, file)) return false;
    // An AVR object has a relocation for every call.
    return this.program
      ? !piece.estimated
      : this.isAvr() && piece.kind === "function" && this.objects.from(node) !== undefined;
  }

  private startUpFor(node: PieceNode): readonly Node[] {
    const helper = this.isAvr() ? avrStartUpFor(node.piece) : undefined;
    const own = node.file !== undefined && node.isLibrary ? this.keptIn(node.file) : [];
    return helper === undefined ? own : [...own, this.nodes.global(helper) ?? []].flat();
  }

  private readonly keptIn = oncePerValue((file: string) =>
    this.nodes
      .inFile(file)
      .filter(({ piece }) => (keepingOf(this.nodes.firmware, piece) ?? "wide-keep") !== "wide-keep"),
  );
}
