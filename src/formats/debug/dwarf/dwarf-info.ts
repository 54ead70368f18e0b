import { lastAtOrBefore, sumBy } from "../../../util/collections.js";
import { lazy, oncePer, oncePerValue } from "../../../util/lazy.js";
import type { Tolerate } from "../../tolerate.js";
import type {
  Compilation,
  DebugInfo,
  InlinedCall,
  SourceLocation,
  UnitDefinition,
  VariableType,
} from "../debug-info.js";
import { isTombstone, type LiveAddresses } from "../live-addresses.js";
import { PlacedIndex } from "../placed.js";
import { type AddressRange, type Span, SpanIndex } from "../spans.js";
import { variableType } from "../variable-type.js";
import { codeRanges } from "./addresses.js";
import { compilationOf, linesWithCode } from "./compilation.js";
import { Attribute } from "./constants.js";
import { Definitions, unitOf } from "./definitions.js";
import { holderOf } from "./entry.js";
import { collectInlinedCalls } from "./inlined-calls.js";
import { definingEntries, type Instance, liveInstances } from "./instances.js";
import type { LineSequence } from "./line-program.js";
import { findSurvivors } from "./survivors.js";
import { shapeOfTypeOf } from "./types.js";
import type { Unit } from "./unit.js";

export class DwarfInfo implements DebugInfo {
  readonly format = "dwarf";
  private readonly described: Definitions;

  constructor(
    private readonly units: () => readonly Unit[],
    private readonly live: () => LiveAddresses,
    private readonly tolerate: Tolerate,
  ) {
    this.described = new Definitions(tolerate);
  }

  private readonly entries = lazy(() => definingEntries(this.units(), this.tolerate));
  private readonly instances = lazy(
    () => new PlacedIndex(liveInstances(this.entries(), this.live(), this.tolerate)),
  );
  /** For code that no function's entry covers, which is mostly an assembler's. */
  private readonly unitCode = lazy(
    () => new SpanIndex(this.units().flatMap((unit) => this.tolerate(() => this.liveCodeOf(unit)) ?? [])),
  );

  private readonly listing = lazy(() => {
    const instances = this.instances().all;
    const all = this.described.list(instances, this.entries());
    const described = new Set(instances.map(({ symbol }) => symbol));
    const found = findSurvivors(
      all.filter(({ address }) => address === undefined),
      this.live().named.filter((symbol) => !described.has(symbol)),
      (address, source) =>
        this.unitCode()
          .covering(address)
          .some(({ value }) => (value.source() ?? source) === source),
    );
    const survivors = [...found].map(([definition, symbol]) => {
      const { address, size } = symbol;
      definition.address = address;
      return { definition, address, symbol, ranges: [[address, address + size] as const] };
    });
    return { all, survivors: new PlacedIndex(survivors) };
  });

  private readonly inlinedInto = oncePer((instance: Instance) => {
    this.definitions();
    const calls: InlinedCall[] = [];
    this.tolerate(() => collectInlinedCalls(instance, this.described, calls));
    return calls;
  });

  unitAt(address: number, symbol?: string): string | undefined {
    const instance = this.instances().covering(address, symbol);
    if (!instance) return this.unitWithLooseCode(address)?.source();
    return instance.entry.unit.source() ?? this.tolerate(() => unitOf(instance.entry.lineage()));
  }

  unitStoredAt(offset: number, size: number): string | undefined {
    const unit = this.units()[lastAtOrBefore(this.units(), offset, ({ header }) => header.offset)];
    return unit?.header.offset === offset && unit.header.end === offset + size ? unit.source() : undefined;
  }

  definitionAt(address: number, symbol?: string): UnitDefinition | undefined {
    const instance = this.instances().startingAt(address, symbol);
    if (instance && (symbol === undefined || instance.symbol?.name === symbol))
      return this.described.ofInstance(instance);
    const survivor = this.listing().survivors.startingAt(address, symbol);
    // Otherwise the symbol is an alias.
    return survivor?.definition ?? (instance && this.described.ofInstance(instance));
  }

  definitions(): readonly UnitDefinition[] {
    return this.listing().all;
  }

  typeOf(variable: UnitDefinition): VariableType | undefined {
    if (variable.kind !== "variable") return undefined;
    const holder = holderOf(this.described.lineageOf(variable) ?? [], Attribute.type);
    const symbol =
      variable.address === undefined ? undefined : this.instances().startingAt(variable.address)?.symbol;
    return holder && this.tolerate(() => variableType(shapeOfTypeOf(holder), symbol?.size, this.tolerate));
  }

  compilationOf(variable: UnitDefinition): Compilation | undefined {
    const lineage = this.described.lineageOf(variable);
    return lineage && this.tolerate(() => compilationOf(lineage));
  }

  filesUsedBy(unit: string): readonly string[] {
    const units = this.units().filter((each) => each.source() === unit);
    return units.flatMap((each) => each.lineTable()?.files() ?? []).filter((file) => file !== undefined);
  }

  private readonly linesWithCode = oncePerValue((file: string) =>
    this.tolerate(() => linesWithCode(this.units(), file)),
  );

  hasCodeFor(file: string, line: number): boolean {
    return this.linesWithCode(file)?.has(line) ?? false;
  }

  lineAt(address: number): SourceLocation | undefined {
    const unit = this.instances().covering(address)?.entry.unit ?? this.unitWithLooseCode(address);
    const table = unit?.lineTable();
    if (!unit || !table) return undefined;
    const rows = this.liveSequenceAt(address, unit, this.tolerate(() => table.sequences()) ?? [])?.rows ?? [];
    const row = rows[lastAtOrBefore(rows, address, (each) => each.address)];
    return table.location(row?.file, row?.line);
  }

  readonly inlinedCalls = lazy(() => this.instances().all.flatMap(this.inlinedInto));

  inlinedCallsIn(address: number, symbol?: string): readonly InlinedCall[] {
    const instance = this.instances().startingAt(address, symbol);
    return instance ? this.inlinedInto(instance) : [];
  }

  readonly producers = lazy(() => {
    const producers = new Map<string, string>();
    for (const unit of this.units()) {
      const source = unit.source();
      const producer = this.tolerate(() => unit.root.text(Attribute.producer));
      if (source !== undefined && producer !== undefined) producers.set(source, producer);
    }
    return producers;
  });

  narrowedTo(isWanted: (unit: string) => boolean): DebugInfo {
    const wanted = this.units().filter((unit) => {
      const source = unit.source();
      return source === undefined || isWanted(source);
    });
    const sizeOf = (units: readonly Unit[]): number =>
      sumBy(units, ({ header }) => header.end - header.offset);
    // A narrowed reader shares no work with this one.
    return 2 * sizeOf(wanted) < sizeOf(this.units())
      ? new DwarfInfo(() => wanted, this.live, this.tolerate)
      : this;
  }

  private liveCodeOf(unit: Unit): Span<Unit>[] {
    const { root } = unit;
    const hasOnlyLines =
      !root.abbreviation.hasChildren && !root.has(Attribute.highPc) && !root.has(Attribute.ranges);
    const ranges = hasOnlyLines
      ? (unit.lineTable()?.sequences() ?? []).map(({ start, end }): AddressRange => [start, end])
      : codeRanges(root);
    return ranges
      .filter((range) => this.live().holdsCode(range))
      .map(([start, end]) => ({ start, end, value: unit }));
  }

  private unitWithLooseCode(address: number): Unit | undefined {
    if (this.instances().covers(address)) return undefined;
    const [first, ...others] = this.unitCode().covering(address);
    return others.every(({ value }) => value === first?.value) ? first?.value : undefined;
  }

  /** The sequences of discarded functions all start at 0, where one may be live. */
  private liveSequenceAt(
    address: number,
    unit: Unit,
    all: readonly LineSequence[],
  ): LineSequence | undefined {
    const covering = all.filter(({ start, end }) => address >= start && address < end);
    const placed = covering.find(({ start }) => !isTombstone(start));
    if (placed) return placed;
    const first = this.instances().startingAt(0);
    if (first?.entry.unit !== unit)
      return covering.find(({ start, end }) => this.live().holdsCode([start, end]));
    return covering.find(({ end }) => end === first.ranges[0]?.[1]) ?? covering[0];
  }
}
