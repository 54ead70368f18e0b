// The nodes of a graph, and the ways to find one by address or by name.
import type { InputSection } from "../../../grammars/map/syntax.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { ElfSymbol } from "../../formats/elf/records.js";
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";
import { isWrapper, wrappedBy } from "../../model/link/names.js";
import { allPieces, pieceAt, pieceIn, piecesNamed } from "../../model/lookup.js";
import { inputsOf, scriptSymbolsOf } from "../../model/map-queries.js";
import { isLibraryFile } from "../../model/ownership.js";
import { appendTo } from "../../util/collections.js";
import { lazy, oncePerValue } from "../../util/lazy.js";
import type { Node } from "./types.js";

export interface PieceNode extends Node {
  piece: Piece;
}

export function hasPiece(node: Node): node is PieceNode {
  return node.piece !== undefined;
}

export function isCalled({ piece }: PieceNode, names: RegExp): boolean {
  return (
    names.test(piece.symbol) || (piece.aliases.length > 0 && piece.aliases.some((name) => names.test(name)))
  );
}

export class Nodes {
  /** All but fill, in the order of the sections. */
  readonly pieces: PieceNode[] = [];
  private readonly byPiece = new Map<Piece, PieceNode>();
  private readonly byInput = new Map<InputSection, PieceNode[]>();
  private readonly byFile = new Map<string, PieceNode[]>();

  constructor(readonly firmware: Firmware) {
    for (const piece of allPieces(firmware)) {
      if (piece.kind === "fill") continue;
      const file = piece.input?.file;
      const isLibrary = file !== undefined && isLibraryFile(firmware, file);
      const node = { piece, file, isLibrary, references: undefined };
      this.pieces.push(node);
      this.byPiece.set(piece, node);
      if (!piece.input) continue;
      appendTo(this.byInput, piece.input, node);
      appendTo(this.byFile, piece.input.file, node);
    }
  }

  /** A node that stands for several pieces. */
  group(file: string, isUnread = false): Node {
    return { file, isLibrary: isLibraryFile(this.firmware, file), isUnread };
  }

  of(piece: Piece | undefined): PieceNode | undefined {
    return piece && this.byPiece.get(piece);
  }

  /** Code names the same few addresses again and again. */
  readonly at = oncePerValue((address: number) => this.of(pieceAt(this.firmware, address)));

  inInput(input: InputSection | undefined): readonly PieceNode[] {
    return (input && this.byInput.get(input)) ?? [];
  }

  inFile(file: string): readonly PieceNode[] {
    return this.byFile.get(file) ?? [];
  }

  files(): Iterable<string> {
    return this.byFile.keys();
  }

  /** What a symbol of the linked ELF names. A label at a section's end names nothing. */
  ofSymbol({ section, address, type, name }: ElfSymbol): PieceNode | undefined {
    if (type === "tls") return this.of(piecesNamed(this.firmware, name)[0]);
    const holder = this.firmware.sections.find(({ elf }) => elf === section);
    return section && holder && this.of(pieceIn(holder, address));
  }

  /** The piece that defines a global symbol, mangled or not. None for the script's own symbols. */
  readonly global = oncePerValue((name: string): PieceNode | undefined => {
    const { map } = this.firmware;
    if (map && scriptSymbolsOf(map).has(name) && !this.printed().has(name)) return undefined;
    const symbol = this.elfGlobals().get(name);
    if (symbol) return this.ofSymbol(symbol);
    const printed = this.printed().get(name);
    if (printed) return this.of(pieceIn(printed.section, printed.address));
    // LTO makes most globals local.
    const [named] = piecesNamed(this.firmware, name).filter(
      ({ input }) => name.startsWith("_Z") || (input && isLtoTemporary(input.file)),
    );
    if (named) return this.of(named);
    const readable = demangle(name);
    if (readable !== name)
      return this.elfGlobals().size > 0 ? undefined : (this.baseForm(name) ?? this.global(readable));
    return /^\w+$/.test(name) ? undefined : this.linkTimeNames().get(name);
  });

  wrapperOf(name: string): PieceNode | undefined {
    return this.wrappers().get(name);
  }

  private readonly wrappers = lazy(() => {
    const wrappers = new Map<string, PieceNode>();
    for (const node of this.pieces) {
      const { symbol, aliases } = node.piece;
      if (isWrapper(symbol)) wrappers.set(wrappedBy(symbol), node);
      for (const name of aliases) if (isWrapper(name)) wrappers.set(wrappedBy(name), node);
    }
    return wrappers;
  });

  /** A destructor's forms read alike in a map. The complete one is an alias in the section of the base one. */
  private baseForm(name: string): PieceNode | undefined {
    const base = name.replace(/D1Ev$/, "D2Ev");
    return base === name ? undefined : this.of(piecesNamed(this.firmware, base)[0]);
  }

  private readonly elfGlobals = lazy(() => {
    const globals = new Map<string, ElfSymbol>();
    for (const symbol of this.firmware.elf?.namedSymbols() ?? [])
      if (symbol.binding !== "local" && symbol.section) globals.set(symbol.name, symbol);
    return globals;
  });

  private readonly printed = lazy(() => {
    const places = new Map<string, { section: Section; address: number }>();
    for (const section of this.firmware.sections) {
      for (const { symbols } of section.map ? inputsOf(section.map) : [])
        for (const { name, address } of symbols) places.set(name, { section, address });
    }
    return places;
  });

  private readonly linkTimeNames = lazy(() => {
    const generated = [...this.files()].filter(isLtoTemporary).flatMap((file) => this.inFile(file));
    return new Map(generated.map((node) => [demangle(node.piece.symbol), node]));
  });
}
