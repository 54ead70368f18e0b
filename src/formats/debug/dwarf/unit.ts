import { lastAtOrBefore } from "../../../util/collections.js";
import { lazy } from "../../../util/lazy.js";
import type { ByteReader } from "../../byte-reader.js";
import type { Tolerate } from "../../tolerate.js";
import { isLinkTimeUnit, sourcePath } from "../source-path.js";
import { type Abbreviation, AbbreviationTable } from "./abbreviations.js";
import { Attribute, Form } from "./constants.js";
import { Entry } from "./entry.js";
import { type Encoding, isIndexedString, readExtent, readNumber } from "./forms.js";
import { type LineTable, readLineTable } from "./line-table.js";
import type { DwarfSections } from "./sections.js";

interface UnitHeader extends Encoding {
  offset: number;
  firstEntry: number;
  end: number;
  abbreviationsOffset: number;
}

/** What the units of one file share. */
interface UnitContext {
  sections: DwarfSections;
  units: Unit[];
  abbreviationTables: Map<string, AbbreviationTable>;
  tolerate: Tolerate;
}

const UnitType = { type: 2, skeleton: 4, splitCompile: 5, splitType: 6 } as const;

/** One compilation's part of `.debug_info`. */
export class Unit {
  readonly sections: DwarfSections;
  /** Ends with the unit; positions are offsets in the section. */
  readonly reader: ByteReader;
  readonly root: Entry;
  private readonly abbreviations: AbbreviationTable;

  constructor(
    readonly header: UnitHeader,
    private readonly context: UnitContext,
  ) {
    this.sections = context.sections;
    this.reader = this.sections.info().fork(header.firstEntry, header.end);
    this.abbreviations = abbreviationsFor(header, context);
    this.root = this.entryAt(header.firstEntry);
  }

  /** The source file; none for a unit that LTO generated, or one that only holds shared entries. */
  readonly source = lazy(() =>
    this.context.tolerate(() => {
      const name = this.root.text(Attribute.name);
      const generated = this.root.text(Attribute.producer)?.startsWith("GNU GIMPLE");
      if (!name || generated || isLinkTimeUnit(name)) return undefined;
      return sourcePath(this.root.text(Attribute.compDir), name);
    }),
  );

  readonly lineTable: () => LineTable | undefined = lazy(() =>
    this.context.tolerate(() => {
      const offset = this.root.number(Attribute.stmtList);
      return offset === undefined ? undefined : readLineTable(this, offset);
    }),
  );

  /** Reads an entry's code. There is none for the null entry that ends a list of children. */
  readAbbreviation(reader: ByteReader): Abbreviation | undefined {
    const code = reader.uleb();
    if (code === 0) return undefined;
    return this.abbreviations.at(code) ?? reader.fail(`it uses the unknown abbreviation ${code}`);
  }

  /** @param offset in the section, in any unit */
  entryAt(offset: number): Entry {
    const { units } = this.context;
    const isOwn = offset >= this.header.offset && offset < this.header.end;
    const unit = isOwn ? this : units[lastAtOrBefore(units, offset, ({ header }) => header.offset)];
    const abbreviation = unit?.readAbbreviation(unit.reader.seek(offset));
    if (!unit || !abbreviation) this.reader.fail(`there is no entry at offset ${offset}`);
    return new Entry(unit, abbreviation, unit.reader.position);
  }

  readText(reader: ByteReader, form: number, encoding: Encoding): string | undefined {
    if (form === Form.string) return reader.text();
    const stored = readNumber(reader, form, encoding) ?? 0;
    if (form === Form.strp) return this.sections.str().textAt(stored);
    if (form === Form.lineStrp) return this.sections.line_str().textAt(stored);
    if (!isIndexedString(form)) return undefined;
    const { offsetSize } = this.header;
    const slot = (this.root.number(Attribute.strOffsetsBase) ?? 0) + stored * offsetSize;
    return this.sections.str().textAt(this.sections.str_offsets().seek(slot).unsigned(offsetSize));
  }

  indexedAddress(index: number): number {
    const { addressSize } = this.header;
    const slot = (this.root.number(Attribute.addrBase) ?? 0) + index * addressSize;
    return this.sections.addr().seek(slot).unsigned(addressSize);
  }
}

/** The units that can be read, in link order. */
export function readUnits(sections: DwarfSections, tolerate: Tolerate): Unit[] {
  const context: UnitContext = { sections, units: [], abbreviationTables: new Map(), tolerate };
  const reader = sections.info().fork(0);
  tolerate(() => {
    while (reader.remaining > 0) {
      const offset = reader.position;
      const { end, offsetSize } = readExtent(reader);
      // Linker scripts that align debug sections leave zeros between units.
      if (end === reader.position) continue;
      const header = readHeader(reader, offset, end, offsetSize);
      const unit = tolerate(() => new Unit(header, context));
      if (unit) context.units.push(unit);
      reader.seek(end);
    }
  });
  return context.units;
}

function readHeader(reader: ByteReader, offset: number, end: number, offsetSize: number): UnitHeader {
  const version = reader.u16();
  if (version < 2 || version > 5) reader.fail(`the unit at offset ${offset} has version ${version}`);
  const type = version === 5 ? reader.u8() : undefined;
  const earlyAddressSize = version === 5 ? reader.u8() : undefined;
  const abbreviationsOffset = reader.unsigned(offsetSize);
  const addressSize = earlyAddressSize ?? reader.u8();
  if (type === UnitType.type || type === UnitType.splitType) reader.skip(8 + offsetSize);
  if (type === UnitType.skeleton || type === UnitType.splitCompile) reader.skip(8);
  return { version, addressSize, offsetSize, offset, firstEntry: reader.position, end, abbreviationsOffset };
}

function abbreviationsFor(
  header: UnitHeader,
  { sections, abbreviationTables }: UnitContext,
): AbbreviationTable {
  const key = [header.abbreviationsOffset, header.version, header.addressSize, header.offsetSize].join();
  const table =
    abbreviationTables.get(key) ??
    new AbbreviationTable(sections.abbrev(), header.abbreviationsOffset, header);
  abbreviationTables.set(key, table);
  return table;
}
