// References as the relocations of the object files state them: what the linker itself went by.
import type { InputSection } from "../../../grammars/map/syntax.js";
import type { ElfFile } from "../../formats/elf/elf-file.js";
import { type ElfRelocation, type ElfSection, Machine } from "../../formats/elf/records.js";
import { allInputs } from "../../model/map-queries.js";
import { appendTo, groupBy, lastAtOrBefore } from "../../util/collections.js";
import { lazy, oncePer, oncePerValue } from "../../util/lazy.js";
import { BIAS_REACH } from "../code/touches.js";
import type { Nodes, PieceNode } from "./nodes.js";
import type { Node, Reference } from "./types.js";

/** R_ARM_ABS32, R_ARM_REL32, R_ARM_TARGET1 and R_ARM_TARGET2 keep their addend in the word that they patch. */
const ARM_WORDS = new Set([2, 3, 38, 41]);
const ARM_EXIDX = 0x70000001;
const REAL = "__real_";
const CALLS = new Map<number, ReadonlySet<number>>([
  [Machine.arm, new Set([1, 10, 28, 29, 30, 51, 102, 103])],
  [Machine.avr, new Set([2, 3, 18])],
]);

/** One object, with its sections matched to the map's. */
interface LinkedObject {
  elf: ElfFile;
  inputOf: Map<ElfSection, InputSection>;
  sectionOf: Map<InputSection, ElfSection>;
  unwindingOf: Map<number, ElfSection[]>;
}

export function relocationKind(
  { header }: ElfFile,
  { type }: Pick<ElfRelocation, "type">,
): "call" | "address" {
  return CALLS.get(header.machine)?.has(type) ? "call" : "address";
}

/** The addend, where it is stated or can be read from a whole word at `offset` of the section. */
export function addendOf(
  elf: ElfFile,
  section: ElfSection,
  relocation: ElfRelocation,
  offset: number,
): number | undefined {
  if (relocation.addend !== undefined) return relocation.addend;
  const isWord = elf.header.machine === Machine.arm && ARM_WORDS.has(relocation.type);
  return isWord && offset >= 0 && offset + 4 <= elf.contents(section).length
    ? elf.reader(section).seek(offset).i32()
    : undefined;
}

export class ObjectReferences {
  /** @param wholeInput the node for all the pieces of an input section */
  constructor(
    private readonly nodes: Nodes,
    private readonly wholeInput: (input: InputSection) => Node,
  ) {}

  /** Undefined where the object is not at hand, or holds no machine code. */
  from(node: PieceNode): Reference[] | undefined {
    const { input } = node.piece;
    const object = input && this.object(input.file);
    if (!object) return undefined;
    if (input.name === "COMMON") return [];
    return object.sectionOf.has(input) ? (this.referencesIn(input).get(node) ?? []) : undefined;
  }

  private readonly inputsByFile = lazy(() => {
    const { map } = this.nodes.firmware;
    return groupBy(map ? allInputs(map) : [], ({ file }) => file);
  });

  private readonly object = oncePerValue((file: string): LinkedObject | undefined => {
    const found = this.nodes.firmware.objects.get(file);
    if (!found || found.lto?.slim) return undefined;
    const { elf } = found;
    const unmatched = groupBy(elf.sections, ({ name }) => name);
    const sectionOf = new Map<InputSection, ElfSection>();
    for (const input of this.inputsByFile().get(file) ?? []) {
      const namesakes = unmatched.get(input.name) ?? [];
      const sameSize = namesakes.findIndex(
        ({ size }) => size === input.size || size === input.sizeBeforeRelaxing,
      );
      const [section] = namesakes.splice(Math.max(sameSize, 0), 1);
      if (section) sectionOf.set(input, section);
    }
    const tables =
      elf.header.machine === Machine.arm ? elf.sections.filter(({ type }) => type === ARM_EXIDX) : [];
    const inputOf = new Map([...sectionOf].map(([input, section]) => [section, input]));
    return { elf, sectionOf, inputOf, unwindingOf: groupBy(tables, ({ link }) => link) };
  });

  private readonly referencesIn = oncePer((input: InputSection) => {
    const references = new Map<PieceNode, Reference[]>();
    const object = this.object(input.file);
    const section = object?.sectionOf.get(input);
    if (!object || !section) return references;
    const pieces = this.nodes.inInput(input);
    // An unwinding table names its function, but is kept by it.
    for (const relocation of section.type === ARM_EXIDX ? [] : object.elf.relocations(section)) {
      const to = this.targetOf(object, section, relocation);
      if (!to) continue;
      const kind = relocationKind(object.elf, relocation);
      const source = this.pieceAt(object, section, relocation.offset);
      const site =
        kind === "call" && section.size === input.size ? input.address + relocation.offset : undefined;
      for (const from of source ? [source] : pieces) appendTo(references, from, { to, kind, site });
    }
    for (const to of this.unwindingFor(object, section))
      for (const from of pieces) appendTo(references, from, { to, kind: "unwinding" });
    return references;
  });

  private unwindingFor(object: LinkedObject, section: ElfSection): Node[] {
    return (object.unwindingOf.get(section.index) ?? []).flatMap((table) => [
      ...this.nodes.inInput(object.inputOf.get(table)),
      ...object.elf
        .relocations(table)
        .flatMap((each) =>
          each.symbol?.section === section ? [] : (this.targetOf(object, table, each) ?? []),
        ),
    ]);
  }

  private targetOf(object: LinkedObject, section: ElfSection, relocation: ElfRelocation): Node | undefined {
    const { symbol } = relocation;
    if (!symbol) return undefined;
    if (symbol.binding !== "local")
      return symbol.section ? this.nodes.global(symbol.name) : this.resolved(symbol.name);
    const input = symbol.section && object.inputOf.get(symbol.section);
    const pieces = this.nodes.inInput(input);
    if (!symbol.section || !input || pieces.length < 2) return pieces[0];
    const addend =
      symbol.type === "section" ? addendOf(object.elf, section, relocation, relocation.offset) : 0;
    const offset = symbol.address + (addend ?? Infinity);
    // `table[code - 0x8000]` names a place that tells nothing of the variable.
    const isNear = offset > -BIAS_REACH && offset < symbol.section.size + BIAS_REACH;
    return (isNear ? this.pieceAt(object, symbol.section, offset) : undefined) ?? this.wholeInput(input);
  }

  /** `--wrap` sends an undefined `f` to `__wrap_f`, and `__real_f` to `f`. */
  private resolved(name: string): PieceNode | undefined {
    return (
      this.nodes.wrapperOf(name) ?? this.nodes.global(name.startsWith(REAL) ? name.slice(REAL.length) : name)
    );
  }

  private pieceAt(object: LinkedObject, section: ElfSection, offset: number): PieceNode | undefined {
    const input = object.inputOf.get(section);
    const pieces = this.nodes.inInput(input);
    if (!input || pieces.length < 2) return pieces[0];
    if (section.size === input.size)
      return pieces[
        Math.max(
          0,
          lastAtOrBefore(pieces, input.address + offset, ({ piece }) => piece.address),
        )
      ];
    // Relaxation has moved the code, so only names lead from the object to the image.
    const owner = object.elf
      .symbols()
      .find(
        (each) => each.section === section && offset >= each.address && offset < each.address + each.size,
      );
    return (
      owner && pieces.find(({ piece }) => piece.symbol === owner.name || piece.aliases.includes(owner.name))
    );
  }
}
