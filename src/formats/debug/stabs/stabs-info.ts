import { lastAtOrBefore } from "../../../util/collections.js";
import { lazy, oncePerValue } from "../../../util/lazy.js";
import type { ElfFile } from "../../elf/elf-file.js";
import { type ElfSection, type ElfSymbol, Machine } from "../../elf/records.js";
import { silently, type Tolerate } from "../../tolerate.js";
import type {
  Compilation,
  DebugInfo,
  Definition,
  InlinedCall,
  SourceLocation,
  UnitDefinition,
  VariableType,
} from "../debug-info.js";
import type { LiveAddresses, Place } from "../live-addresses.js";
import { type Placed, PlacedIndex } from "../placed.js";
import { sourceName } from "../source-name.js";
import { variableType } from "../variable-type.js";
import { StabProgram, type StabSymbol } from "./program.js";
import { readStabs } from "./records.js";
import { shapeOfStab } from "./types.js";

interface Described extends Placed {
  stab: StabSymbol;
  definition: Definition;
}

export class StabsInfo implements DebugInfo {
  readonly format = "stabs";

  constructor(
    private readonly elf: ElfFile,
    private readonly sections: { records: ElfSection; strings: ElfSection },
    private readonly live: () => LiveAddresses,
    private readonly tolerate: Tolerate,
  ) {}

  private readonly program = lazy(() => {
    const program = new StabProgram();
    const { elf, sections } = this;
    this.tolerate(() => {
      for (const stab of readStabs(elf.reader(sections.records), elf.reader(sections.strings)))
        program.add(stab);
    });
    return program;
  });

  private readonly globals = lazy(
    () =>
      new Map(
        this.live().named.flatMap((symbol) => (symbol.binding === "local" ? [] : [[symbol.name, symbol]])),
      ),
  );

  private readonly described = lazy(() => {
    const all = new Map<Definition, { stab: StabSymbol; size?: number }>();
    const placed = new Map<ElfSymbol | number, Described>();
    for (const stab of this.program().symbols) {
      const place = this.placeOf(stab);
      const definition = definitionOf(stab, place);
      // Each unit that has a common variable or an inline function describes it.
      if (place && placed.has(place.symbol ?? place.address)) continue;
      const size = place?.symbol?.size || stab.size;
      all.set(definition, { stab, size });
      // A function without a file has no lines either, so its record tells nothing.
      if (!place || (definition.kind === "function" && definition.unit === undefined)) continue;
      const { address, symbol } = place;
      placed.set(symbol ?? address, {
        address,
        symbol,
        ranges: [[address, address + (size ?? 0)]],
        stab,
        definition,
      });
    }
    return { all, placed: new PlacedIndex([...placed.values()]) };
  });

  unitAt(address: number, symbol?: string): string | undefined {
    return (
      this.described().placed.covering(address, symbol)?.definition.unit ??
      this.program().looseLines.get(address)?.file
    );
  }

  definitionAt(address: number, symbol?: string): Definition | undefined {
    return this.described().placed.startingAt(address, symbol)?.definition;
  }

  readonly definitions = lazy(() =>
    [...this.described().all.keys()].filter((each): each is UnitDefinition => each.unit !== undefined),
  );

  typeOf(variable: Definition): VariableType | undefined {
    const found = this.described().all.get(variable);
    if (!found || variable.kind !== "variable") return undefined;
    const wordSize = this.elf.header.machine === Machine.avr ? 2 : 4;
    // The notation has more forms than are read here, so a failure is no sign of damage.
    return silently(() =>
      variableType(shapeOfStab(found.stab.type, found.stab.unit, wordSize), found.size, silently),
    );
  }

  private readonly unitsWithCode = lazy(
    () => new Set(this.program().symbols.flatMap(({ kind, unit }) => (kind === "function" ? [unit] : []))),
  );

  compilationOf(variable: Definition): Compilation | undefined {
    const stab = this.described().all.get(variable)?.stab;
    return (
      stab && {
        isLinkTime: stab.unit.source === undefined,
        hasCode: this.unitsWithCode().has(stab.unit),
        mayDeclareValue: stab.name.startsWith("_ZN"),
      }
    );
  }

  filesUsedBy(): readonly string[] {
    return [];
  }

  private readonly linesWithCode = oncePerValue((file: string) => {
    const lines = this.described().placed.all.flatMap(({ stab }) => stab.lines);
    return new Set(
      lines.filter(({ location }) => location.file === file).map(({ location }) => location.line),
    );
  });

  hasCodeFor(file: string, line: number): boolean {
    return this.linesWithCode(file).has(line);
  }

  lineAt(address: number): SourceLocation | undefined {
    const found = this.described().placed.covering(address);
    if (!found) return this.program().looseLines.get(address);
    const { lines } = found.stab;
    return lines[lastAtOrBefore(lines, address - found.address, ({ offset }) => offset)]?.location;
  }

  inlinedCalls(): readonly InlinedCall[] {
    return [];
  }

  inlinedCallsIn(): readonly InlinedCall[] {
    return [];
  }

  producers(): ReadonlyMap<string, string> {
    return new Map();
  }

  unitStoredAt(): undefined {
    return undefined;
  }

  narrowedTo(): DebugInfo {
    return this;
  }

  private placeOf({ kind, name, address, size }: StabSymbol): Place | undefined {
    if (address !== undefined)
      return this.live().place({ isFunction: kind === "function", names: () => ({ name }), address, size });
    const symbol = this.globals().get(name);
    return symbol && { address: symbol.address, symbol };
  }
}

function definitionOf(stab: StabSymbol, place: Place | undefined): Definition {
  const { kind, name, external } = stab;
  // Plain `-gstabs` leaves out the lines of declarations.
  const line = stab.line || stab.lines[0]?.location.line;
  const file = fileOf(stab);
  const unit = stab.unit.source ?? file;
  const location = file === undefined ? undefined : { file, line };
  const linkageName = name.startsWith("_Z") ? name : undefined;
  const bareLine = location ? undefined : line;
  const address = place?.address;
  return { kind, name: sourceName(name), linkageName, address, external, unit, location, bareLine };
}

/** Only lines name their file. A file's static variable may well be written in a header, so it gets none. */
function fileOf(stab: StabSymbol): string | undefined {
  return (stab.owner ?? stab).lines[0]?.location.file ?? (stab.external ? stab.unit.source : undefined);
}
