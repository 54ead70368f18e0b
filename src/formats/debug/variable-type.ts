import { LIMITS } from "../../util/limits.js";
import type { Tolerate } from "../tolerate.js";
import type { TypedField, VariableType } from "./debug-info.js";

/** A type with its typedefs resolved. Parts are read on demand, since types can be large or recursive. */
export interface Shape {
  size?: number;
  isConst?: boolean;
  isVolatile?: boolean;
  /** An integer, a floating-point number or an enumeration. */
  isNumber?: boolean;
  element?: Shape;
  members?: () => readonly Member[];
}

export interface Member {
  /** Absent for a base class, and for an anonymous struct or union. */
  name?: string;
  offset: number;
  /** The bytes that a bit field touches. */
  size?: number;
  shape: Shape;
}

const MOST_UNION_PARTS = 256;

export function arrayOf(element: Shape, count: number | undefined): Shape {
  return {
    size: count === undefined || element.size === undefined ? undefined : count * element.size,
    isConst: element.isConst,
    isVolatile: element.isVolatile,
    element,
  };
}

export function bitFieldBytes(firstBit: number, bits: number): Pick<Member, "offset" | "size"> {
  const offset = Math.floor(firstBit / 8);
  return { offset, size: Math.ceil((firstBit + bits) / 8) - offset };
}

/** @param symbolSize stands in where the type is incomplete, as `int[]` or a class defined in another unit */
export function variableType(
  stated: Shape,
  symbolSize: number | undefined,
  tolerate: Tolerate,
): VariableType {
  const shape = { ...stated, size: stated.size ?? symbolSize };
  return {
    size: shape.size,
    isConst: shape.isConst ?? false,
    isVolatile: shape.isVolatile ?? false,
    fieldAt: (offset) => tolerate(() => fieldAt(shape, offset)),
  };
}

function fieldAt(outermost: Shape, offset: number): TypedField | undefined {
  if (offset < 0 || offset >= (outermost.size ?? Infinity)) return undefined;
  const field = { path: "", offset: 0, size: outermost.size ?? 0, isVolatile: false };
  let shape = outermost;
  for (let depth = 0; depth < LIMITS.debugDepth; depth++) {
    field.isVolatile ||= shape.isVolatile ?? false;
    if (!shape.element && !shape.members)
      return { ...field, path: field.path.replace(/^\./, ""), isPointer: mayPointAt(outermost, offset) };
    const [part] = partsAt(shape, offset - field.offset);
    if (!part) return undefined;
    field.path += part.step;
    field.offset += part.offset;
    field.size = part.size ?? part.shape.size ?? 0;
    shape = part.shape;
  }
  return undefined;
}

function mayPointAt(outermost: Shape, outerOffset: number): boolean {
  const places = [{ shape: outermost, offset: outerOffset }];
  for (const { shape, offset } of places) {
    if (shape.isNumber) continue;
    if ((!shape.element && !shape.members) || places.length > MOST_UNION_PARTS) return true;
    for (const part of partsAt(shape, offset))
      places.push({ shape: part.shape, offset: offset - part.offset });
  }
  return false;
}

/** There are several in a union. */
function partsAt({ element, members }: Shape, offset: number): (Member & { step: string })[] {
  if (element) {
    if (!element.size) return [];
    const index = Math.floor(offset / element.size);
    return [{ step: `[${index}]`, offset: index * element.size, shape: element }];
  }
  const covering = (members?.() ?? []).filter(
    (member) => offset >= member.offset && offset < member.offset + (member.size ?? member.shape.size ?? 0),
  );
  // An empty base class shares its offset with the first member.
  return covering
    .filter(({ shape }) => shape.members?.().length !== 0)
    .map((member) => ({ ...member, step: member.name ? `.${member.name}` : "" }));
}
