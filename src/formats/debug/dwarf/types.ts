import { lazy } from "../../../util/lazy.js";
import { LIMITS } from "../../../util/limits.js";
import { arrayOf, bitFieldBytes, type Member, type Shape } from "../variable-type.js";
import { Attribute, Operation, Tag } from "./constants.js";
import type { Entry } from "./entry.js";

/** The shape of the type that a variable, a member or another type refers to. */
export function shapeOfTypeOf(entry: Entry, depth = 0): Shape {
  if (depth > LIMITS.debugDepth) entry.unit.reader.fail("its types refer in a circle");
  const type = entry.reference(Attribute.type);
  if (!type) return {};
  const inner = (): Shape => shapeOfTypeOf(type, depth + 1);
  const size = type.number(Attribute.byteSize);
  switch (type.tag) {
    case Tag.constType:
      return { ...inner(), isConst: true };
    case Tag.volatileType:
      return { ...inner(), isVolatile: true };
    case Tag.typedef:
    case Tag.restrictType:
    case Tag.atomicType:
      return inner();
    case Tag.arrayType:
      return dimensionsOf(type).reduceRight(arrayOf, inner());
    case Tag.structureType:
    case Tag.classType:
    case Tag.unionType:
      return type.abbreviation.isDeclaration
        ? {}
        : { size, members: lazy(() => type.children().flatMap(memberOf)) };
    case Tag.pointerType:
    case Tag.referenceType:
      return { size: size ?? type.unit.header.addressSize };
    default:
      return { size, isNumber: type.tag === Tag.baseType || type.tag === Tag.enumerationType };
  }
}

function dimensionsOf(array: Entry): (number | undefined)[] {
  return array
    .children()
    .filter(({ tag }) => tag === Tag.subrangeType)
    .map((range) => {
      const last = range.number(Attribute.upperBound);
      // g++ gives an array of no elements the bound -1, as an unsigned number.
      return range.number(Attribute.count) ?? (last === undefined ? undefined : (last + 1) % 2 ** 32);
    });
}

function memberOf(entry: Entry): Member[] {
  if ((entry.tag !== Tag.member && entry.tag !== Tag.inheritance) || entry.abbreviation.isDeclaration)
    return [];
  const offset = offsetOf(entry);
  if (offset === undefined) return [];
  const member = { name: entry.text(Attribute.name), offset, shape: shapeOfTypeOf(entry) };
  const bits = entry.number(Attribute.bitSize);
  return [
    bits === undefined ? member : { ...member, ...bitFieldBytes(firstBitOf(entry, member, bits), bits) },
  ];
}

/** None for a virtual base class, which is found at run time. */
function offsetOf(member: Entry): number | undefined {
  if (!member.seekBlock(Attribute.dataMemberLocation))
    return member.number(Attribute.dataMemberLocation) ?? 0;
  const expression = member.unit.reader;
  return expression.u8() === Operation.plusUconst ? expression.uleb() : undefined;
}

function firstBitOf(entry: Entry, { offset, shape }: Member, bits: number): number {
  const stated = entry.number(Attribute.dataBitOffset);
  if (stated !== undefined) return stated;
  // Older DWARF counts from the most significant bit of the word that holds the field.
  const fromTop = entry.number(Attribute.bitOffset) ?? 0;
  const wordBits = 8 * (entry.number(Attribute.byteSize) ?? shape.size ?? 0);
  return 8 * offset + (entry.unit.reader.littleEndian ? wordBits - fromTop - bits : fromTop);
}
