import { InputError } from "../../../util/errors.js";
import { LIMITS } from "../../../util/limits.js";
import { arrayOf, bitFieldBytes, type Member, type Shape } from "../variable-type.js";
import type { StabUnit } from "./program.js";

/** Reads the shape only when called, so that passing over a type does not follow it. */
type LazyShape = (depth: number) => Shape;

const TYPE_NUMBER = /\((\d+),(\d+)\)|(\d+)/y;
const FIELD_NAME = /([^:;]*):(?!:)(?:\/\d)?/y;

/** @param wordSize of a pointer and of an `int` */
export function shapeOfStab(type: string, unit: StabUnit, wordSize: number): Shape {
  return new TypeParser(type, 0, unit, wordSize).type(0)(0);
}

/** For the notation `(file,number)=definition`, in which definitions nest. Methods are not read. */
class TypeParser {
  constructor(
    private readonly text: string,
    private position: number,
    private readonly unit: StabUnit,
    private readonly wordSize: number,
  ) {}

  type(nesting: number): LazyShape {
    if (nesting > LIMITS.debugDepth) this.fail();
    const number = this.accept(TYPE_NUMBER);
    if (!number) return this.definition(nesting + 1);
    if (this.accept(/=/y)) this.type(nesting + 1);
    return (depth) => {
      if (depth > LIMITS.debugDepth) this.fail();
      const found = this.unit.files[Number(number[1] ?? 0)]?.get(Number(number[2] ?? number[3]));
      return found
        ? new TypeParser(found.text, found.position, found.unit, this.wordSize).type(0)(depth + 1)
        : {};
    };
  }

  private definition(nesting: number): LazyShape {
    const inner = (): LazyShape => this.type(nesting);
    const changed =
      (shape: LazyShape, change: Shape): LazyShape =>
      (depth) => ({ ...shape(depth), ...change });
    const bits = this.accept(/@s(\d+);/y)?.[1];
    if (bits !== undefined) return changed(inner(), { size: Number(bits) / 8 });
    switch (this.text[this.position++]) {
      case "k":
        return changed(inner(), { isConst: true });
      case "B":
        return changed(inner(), { isVolatile: true });
      case "*":
      case "&":
      case "f":
        inner();
        return () => ({ size: this.wordSize });
      case "e":
        this.expect(/[^;]*;/y);
        return () => ({ size: this.wordSize, isNumber: true });
      case "r": {
        const size = sizeOfRange(...this.bounds(nesting));
        return () => ({ size, isNumber: true });
      }
      case "a":
        return this.array(nesting);
      case "s":
      case "u":
        return this.record(nesting);
      case "x":
      case "-":
        this.expect(/\d+;|[^:]*:/y);
        return () => ({});
      default:
        this.fail();
    }
  }

  private bounds(nesting: number): [low: number, high: number] {
    this.type(nesting);
    const [, low = "", high = ""] = this.expect(/;(-?\d+);(-?\d+);/y);
    const valueOf = (digits: string): number => parseInt(digits, digits.startsWith("0") ? 8 : 10);
    return [valueOf(low), valueOf(high)];
  }

  private array(nesting: number): LazyShape {
    this.expect(/r/y);
    const [low, high] = this.bounds(nesting);
    const element = this.type(nesting);
    return (depth) => arrayOf(element(depth), high < low ? undefined : high - low + 1);
  }

  private record(nesting: number): LazyShape {
    const size = Number(this.expect(/\d+/y)[0]);
    const members: (() => Member)[] = [];
    for (let bases = Number(this.accept(/!(\d+),/y)?.[1] ?? 0); bases > 0; bases--) {
      const [, isVirtual, firstBit] = this.expect(/(\d)\d(-?\d+),/y);
      const base = this.type(nesting);
      this.expect(/;/y);
      if (isVirtual === "0") members.push(() => ({ offset: Number(firstBit) / 8, shape: base(0) }));
    }
    for (let field = this.accept(FIELD_NAME); field; field = this.accept(FIELD_NAME)) {
      const name = field[1];
      const type = this.type(nesting);
      // A static member has the name of its symbol in place of an offset and a size.
      const [, firstBit, bits] = this.expect(/,(\d+),(\d+);|:[^;]*;|,\d+;/y);
      if (bits !== undefined)
        members.push(() => ({ name, shape: type(0), ...bitFieldBytes(Number(firstBit), Number(bits)) }));
    }
    this.accept(/;/y);
    return () => ({ size, members: () => members.map((member) => member()) });
  }

  private accept(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text) ?? undefined;
    if (match) this.position = pattern.lastIndex;
    return match;
  }

  private expect(pattern: RegExp): RegExpExecArray {
    return this.accept(pattern) ?? this.fail();
  }

  private fail(): never {
    throw new InputError("a STABS type is not understood");
  }
}

/** A floating-point type states its size in place of the lower bound. */
function sizeOfRange(low: number, high: number): number | undefined {
  if (high === 0 && low > 0) return low;
  return high > 0 ? [1, 2, 3, 4, 8].find((size) => high <= 2 ** (8 * size) - 1) : undefined;
}
