import { LIMITS } from "../../../util/limits.js";
import type { Abbreviation } from "./abbreviations.js";
import { Attribute, Form } from "./constants.js";
import { isIndexedAddress, readBlockLength, readNumber } from "./forms.js";
import type { Unit } from "./unit.js";

/** A debugging information entry. It holds only its place; attributes are decoded when asked for. */
export class Entry {
  /** @param position of its first attribute in the section, which identifies it */
  constructor(
    readonly unit: Unit,
    readonly abbreviation: Abbreviation,
    readonly position: number,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  has(attribute: number): boolean {
    return this.abbreviation.layout.attributes.includes(attribute);
  }

  /** The attribute's form. It leaves the unit's reader at the value. */
  seek(attribute: number): number | undefined {
    const { attributes, forms } = this.abbreviation.layout;
    const index = attributes.indexOf(attribute);
    if (index < 0) return undefined;
    const { reader } = this.unit;
    reader.position = this.position;
    this.abbreviation.skipTo(reader, index);
    return forms[index] === Form.indirect ? reader.uleb() : forms[index];
  }

  number(attribute: number): number | undefined {
    const form = this.seek(attribute);
    if (form === undefined) return undefined;
    const { attributes, constants } = this.abbreviation.layout;
    if (form === Form.implicitConst) return constants[attributes.indexOf(attribute)];
    return readNumber(this.unit.reader, form, this.unit.header);
  }

  text(attribute: number): string | undefined {
    const form = this.seek(attribute);
    return form === undefined ? undefined : this.unit.readText(this.unit.reader, form, this.unit.header);
  }

  /** None where the attribute is a constant, as a `high_pc` that is a length. */
  address(attribute: number): number | undefined {
    const form = this.seek(attribute);
    if (form === undefined || (form !== Form.addr && !isIndexedAddress(form))) return undefined;
    const stored = readNumber(this.unit.reader, form, this.unit.header) ?? 0;
    return form === Form.addr ? stored : this.unit.indexedAddress(stored);
  }

  /** Where a block ends, unless it is empty or the attribute is no block. It leaves the unit's reader at its start. */
  seekBlock(attribute: number): number | undefined {
    const { reader } = this.unit;
    const length = readBlockLength(reader, this.seek(attribute) ?? 0);
    return length ? reader.position + length : undefined;
  }

  /** None for a reference into a type unit or another file. */
  referencedOffset(attribute: number): number | undefined {
    const form = this.seek(attribute);
    if (form === undefined || form < Form.refAddr || form > Form.refUdata) return undefined;
    const { reader, header } = this.unit;
    const stored = readNumber(reader, form, header) ?? 0;
    return form === Form.refAddr ? stored : header.offset + stored;
  }

  reference(attribute: number): Entry | undefined {
    const offset = this.referencedOffset(attribute);
    return offset === undefined ? undefined : this.unit.entryAt(offset);
  }

  /** This entry and those that it completes, such as the abstract function and then its declaration. */
  lineage(): Entry[] {
    const lineage: Entry[] = [this];
    for (let origin = originOf(this); origin; origin = originOf(origin)) {
      if (lineage.push(origin) > LIMITS.debugDepth) this.unit.reader.fail("its entries refer in a circle");
    }
    return lineage;
  }

  /**
   * Visits the entries below this one in order, and makes no object for them; `depth` is 1 for its children.
   * Where `visit` returns false, the entry's children may be passed over.
   */
  walk(visit: (abbreviation: Abbreviation, position: number, depth: number) => boolean): void {
    if (!this.abbreviation.hasChildren) return;
    const { unit } = this;
    const { reader } = unit;
    this.abbreviation.skipAll(reader.seek(this.position));
    for (let depth = 1; depth > 0 && reader.remaining > 0;) {
      const abbreviation = unit.readAbbreviation(reader);
      if (!abbreviation) {
        depth--;
        continue;
      }
      const { position } = reader;
      const wantsChildren = visit(abbreviation, position, depth);
      const sibling =
        wantsChildren || !abbreviation.hasChildren ? 0 : siblingOf(unit, abbreviation, position);
      if (sibling > position) reader.seek(sibling);
      else {
        reader.position = position;
        abbreviation.skipAll(reader);
        if (abbreviation.hasChildren) depth++;
      }
    }
  }

  children(): Entry[] {
    const children: Entry[] = [];
    this.walk((abbreviation, position, depth) => {
      if (depth === 1) children.push(new Entry(this.unit, abbreviation, position));
      return false;
    });
    return children;
  }
}

/** Where the next entry at the same depth starts; 0 where the entry does not say. */
function siblingOf(unit: Unit, abbreviation: Abbreviation, position: number): number {
  return new Entry(unit, abbreviation, position).referencedOffset(Attribute.sibling) ?? 0;
}

function originOf(entry: Entry): Entry | undefined {
  return entry.reference(Attribute.abstractOrigin) ?? entry.reference(Attribute.specification);
}

/** The first entry of a lineage that has the attribute. */
export function holderOf(lineage: readonly Entry[], attribute: number): Entry | undefined {
  for (const entry of lineage) if (entry.has(attribute)) return entry;
  return undefined;
}
