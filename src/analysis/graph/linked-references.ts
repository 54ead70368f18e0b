// References as the linked image shows them: in its code, in its data, and in relocations that it kept.
import { type ElfRelocation, hasFlag, Machine, SectionFlag } from "../../formats/elf/records.js";
import { AVR_RAM_BASE } from "../../model/avr/address-space.js";
import type { Piece, Section } from "../../model/firmware.js";
import { contentsOf } from "../../model/lookup.js";
import { isCodeInput } from "../../model/section-names.js";
import { groupBy } from "../../util/collections.js";
import { lazy, oncePer } from "../../util/lazy.js";
import { isLongJumpOrCall, longTarget } from "../code/avr/encoding.js";
import { type Image, imageOf, numberIn } from "../code/image.js";
import type { Mention } from "../code/mention.js";
import { type Program, programOf } from "../code/program.js";
import { relocatedPlaces } from "../code/reads/relocations.js";
import { isCertain } from "../code/references.js";
import { meaningsOf, scanPiece } from "../code/scan.js";
import { isAssembled } from "./assembly.js";
import { holdsBoundsOf, isBound } from "./bounds.js";
import type { Nodes, PieceNode } from "./nodes.js";
import { addendOf, relocationKind } from "./object-references.js";
import type { Reference } from "./types.js";
import { isUnwindingTable, unwindingReferences } from "./unwinding.js";

type Operand = Pick<Mention, "kind" | "value">;

const TRAMPOLINE_SIZE = 4;

function isTrampolines({ kind, input, symbol }: Piece): boolean {
  return kind === "linker" || input?.name === ".trampolines" || symbol === "__trampolines_start";
}

function mayBeCode({ kind, input, section }: Piece): boolean {
  if (kind === "function" || kind === "linker") return true;
  if (kind !== "unnamed") return false;
  return input ? isCodeInput(input.name) : !!section.elf && hasFlag(section.elf, SectionFlag.execute);
}

/** The runtime knows none of the project's variables. */
function mayName(from: PieceNode, to: PieceNode): boolean {
  return !from.isLibrary || to.isLibrary || to.piece.kind === "function";
}

/** An AVR number can mean RAM, data in flash or a function, in this order of likelihood if something starts there. */
function hasLikelierMeaning({ piece }: PieceNode, meanings: readonly PieceNode[], value: number): boolean {
  const isRival = ({ piece: other }: PieceNode): boolean =>
    other.address === AVR_RAM_BASE + value ||
    (piece.kind === "function" && other.kind === "variable" && other.address === value);
  return piece.section.memory !== "ram" && meanings.some(isRival);
}

/** A vtable holds only functions and type information, and objects point past its head. An AVR's are all in RAM. */
function mayHold(holder: Piece, target: Piece, isAtStart: boolean): boolean {
  if (holder.symbol.startsWith("_ZTV")) return target.kind !== "variable" || target.symbol.startsWith("_ZTI");
  const isOutOfReach = holder.section.memory === "flash" && target.section.memory === "ram";
  return !target.symbol.startsWith("_ZTV") || !(isAtStart || isOutOfReach);
}

/** Marks the highest bytes that an address in the image can have, which rules out most of a picture or font. */
const topBytesOf = oncePer(({ sections }: Image) => {
  const marks = new Uint8Array(256);
  for (const { address, size } of sections) marks.fill(1, address >>> 24, ((address + size - 1) >>> 24) + 1);
  return marks;
});

export class LinkedReferences {
  private readonly image: Image | undefined;
  /** Present where the code can be decoded. */
  readonly program: Program | undefined;

  constructor(private readonly nodes: Nodes) {
    const { elf } = nodes.firmware;
    this.image = elf && imageOf(elf);
    this.program = this.image && programOf(this.image);
  }

  /** Undefined where the image does not tell. */
  from(node: PieceNode): Reference[] | undefined {
    const { image } = this;
    const { piece } = node;
    if (!image || !piece.section.elf) return undefined;
    const unwinding = this.unwinding().get(node) ?? [];
    if (isUnwindingTable(piece)) return this.program && unwinding;
    const decoded = this.inCode(node);
    if (!this.hasRelocations()) return decoded && decoded.concat(this.inData(image, node), unwinding);
    // Within its own section, the assembler resolves a call and leaves no relocation.
    const calls = decoded?.filter(({ kind }) => kind === "call") ?? [];
    return [...calls, ...this.byRelocation(image, node), ...unwinding];
  }

  /** The operands of a piece's code; undefined where it is code that is not decoded. */
  inCode(node: PieceNode): Reference[] | undefined {
    const { piece } = node;
    if (!this.program) return undefined;
    if (!mayBeCode(piece) || !piece.section.stored) return [];
    const scanned = scanPiece(this.nodes.firmware, piece);
    if (!scanned) return undefined;
    const { image, mentions } = scanned;
    const references: Reference[] = [];
    for (const mention of mentions) {
      const targets = this.targetsOf(image, mention);
      for (const to of targets) {
        const isDoubtful = !isCertain(image, mention);
        if (mention.kind === "call" || mention.kind === "jump")
          references.push({ to, kind: "call", site: mention.site });
        else if (isBound(image, piece, mention, mentions, to.piece)) references.push({ to, kind: "bounds" });
        else if (!isDoubtful || mayName(node, to))
          references.push({
            to,
            kind: "address",
            isDoubtful,
            isUnlikely: hasLikelierMeaning(to, targets, mention.value),
          });
      }
    }
    return references;
  }

  private readonly hasRelocations = lazy(() => !!this.image && relocatedPlaces(this.image) !== undefined);
  private readonly unwinding = lazy(() => unwindingReferences(this.nodes));

  /** A number that falls inside a function is no pointer to it. */
  private targetsOf(image: Image, operand: Operand): PieceNode[] {
    if (operand.kind === "call" || operand.kind === "jump") {
      const callee = this.nodes.at(operand.value);
      return callee ? [callee] : [];
    }
    const isAvr = image.elf.header.machine === Machine.avr;
    const targets: PieceNode[] = [];
    for (const address of meaningsOf(image, operand)) {
      const node = this.nodes.at(address) ?? this.endingAt(address);
      if (!node || (isAvr && isTrampolines(node.piece))) continue;
      const { kind, estimated, address: start } = node.piece;
      const isPointer = isAvr
        ? start === 2 * operand.value
        : estimated === true || start === operand.value - 1;
      if (operand.kind !== "constant" || kind !== "function" || isPointer) targets.push(node);
    }
    const far = isAvr && operand.kind === "constant" && this.behindTrampoline(image, 2 * operand.value);
    return far ? [...targets, far] : targets;
  }

  /** Code that runs backwards through an array may name only its end, which is padding. */
  private endingAt(address: number): PieceNode | undefined {
    const before = this.nodes.at(address - 1);
    const isInside = before && address < before.piece.section.address + before.piece.section.size;
    return isInside && before.piece.kind === "variable" ? before : undefined;
  }

  /** On an AVR with more than 128 KiB, a pointer to a function holds the address of a `jmp` to it. */
  private behindTrampoline(image: Image, address: number): PieceNode | undefined {
    const piece = this.nodes.at(address)?.piece;
    if (!piece || !isTrampolines(piece) || (address - piece.address) % TRAMPOLINE_SIZE !== 0)
      return undefined;
    const [first = 0, second = 0] = [image.numberAt(address, 2), image.numberAt(address + 2, 2)];
    return isLongJumpOrCall(first) ? this.nodes.at(longTarget(first, second)) : undefined;
  }

  private inData(image: Image, node: PieceNode): Reference[] {
    const { piece } = node;
    // Assembly code may hold addresses that no load of its own shows.
    const isCompiled =
      piece.elf?.thumb === true &&
      !piece.estimated &&
      (node.isLibrary || !isAssembled(this.nodes.firmware, node.file ?? ""));
    const isData = piece.kind !== "strings" && !isCompiled;
    const isAvr = image.elf.header.machine === Machine.avr;
    const isAvrCode = isAvr && this.isAvrCode(piece);
    const bytes = isData && !isAvrCode ? contentsOf(this.nodes.firmware, piece) : undefined;
    const size = isAvr ? 2 : 4;
    // A packed struct holds its pointers anywhere, and the runtime has none.
    const step = isAvr || !node.isLibrary ? 1 : size;
    const references: Reference[] = [];
    const topBytes = topBytesOf(image);
    for (let offset = -piece.address & (step - 1); bytes && offset + size <= bytes.length; offset += step) {
      if (!isAvr && !topBytes[bytes[offset + 3] ?? 0]) continue;
      const value = numberIn(bytes, offset, size);
      const isAligned = isAvr || (piece.address + offset) % size === 0;
      if (value === 0 || (!isAvr && !image.sectionAt(value))) continue;
      for (const to of this.targetsOf(image, { kind: "constant", value })) {
        const isExact =
          to.piece.kind === "function" || to.piece.address % (isAvr ? AVR_RAM_BASE : Infinity) === value;
        const isDoubtful = isAvr || !isAligned || (value <= 0xffff && !isExact);
        if (piece.kind !== "variable" && holdsBoundsOf(bytes, value, to.piece))
          references.push({ to, kind: "bounds" });
        else if (
          (isAligned || isExact) &&
          (!isDoubtful || (mayName(node, to) && mayHold(piece, to.piece, isExact)))
        )
          references.push({ to, kind: "address", isDoubtful, isInterior: !isExact });
      }
    }
    return references;
  }

  private isAvrCode(piece: Piece): boolean {
    if (piece.kind === "function" && (piece.input !== undefined || !piece.estimated)) return true;
    return mayBeCode(piece) && piece.address >= this.avrCodeStart();
  }

  /** AVR scripts put program data before the tables of constructors, and code after them. */
  private readonly avrCodeStart = lazy(
    () => this.image?.elf.symbols().find(({ name }) => name === "__dtors_end")?.address ?? Infinity,
  );

  private readonly relocationsIn = oncePer((section: Section) => {
    const relocations = (section.elf && this.image?.elf.relocations(section.elf)) ?? [];
    return groupBy(relocations, ({ offset }) => this.nodes.at(offset));
  });

  private byRelocation({ elf }: Image, node: PieceNode): Reference[] {
    const { section } = node.piece;
    const targetOf = (relocation: ElfRelocation): PieceNode | undefined => {
      const { symbol, offset, addend } = relocation;
      if (!symbol || !section.elf) return undefined;
      if (symbol.binding !== "local") return this.nodes.global(symbol.name);
      if (symbol.type !== "section") return this.nodes.ofSymbol(symbol);
      const value = addendOf(elf, section.elf, relocation, offset - section.address);
      // Where the addend was in the patched word, the word is now the whole address.
      return value === undefined
        ? undefined
        : this.nodes.at(addend === undefined ? value >>> 0 : symbol.address + value);
    };
    return (this.relocationsIn(section).get(node) ?? []).flatMap((relocation) => {
      const to = targetOf(relocation);
      return to ? [{ to, kind: relocationKind(elf, relocation) }] : [];
    });
  }
}
