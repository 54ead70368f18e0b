// Decides whether two functions, or two constants, are copies of each other.
import type { Fingerprint, MaskedTarget } from "../../../analysis/code/fingerprint.js";
import { imageOf } from "../../../analysis/code/image.js";
import { meaningsOf } from "../../../analysis/code/scan.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { contentsOf, isNamed, pieceAt } from "../../../model/lookup.js";
import { haveOneDefinition } from "../../../model/places.js";
import { fingerprintOf, netSizeOf } from "./fingerprints.js";
import { areEqualLiterals, type Literal, literalAt } from "./literals.js";
import { familyOf, isGenerated, templateOf } from "./names.js";
import { areEqualBodies, objectBody } from "./object-body.js";
import { isConstant, mayBeAnchor } from "./own-pieces.js";

export interface Match {
  /** The bytes were compared, and nothing had to be assumed. */
  proven: boolean;
  /** What only the second of the two uses, and no rule reports by itself. It goes when that copy does. */
  literals: Pick<Literal, "piece" | "address" | "size">[];
  /** The writable variables of which each copy uses its own. */
  variables: Piece[];
}

type Pair = readonly [Piece, Piece];
type Operand = Pick<MaskedTarget, "value" | "addresses" | "ownOffset">;

/** Copies that lead to more copies than this are left undecided. */
const MOST_PAIRS = 256;

/**
 * Two addresses agree when they are equal or lead to copies. Each such pair of copies is taken on trust and
 * checked in its turn, so functions that call each other match as well.
 */
class Matcher {
  private readonly result: Match = { proven: true, literals: [], variables: [] };
  private readonly pairs: Pair[];
  private current: Pair;

  constructor(
    private readonly firmware: Firmware,
    private readonly subject: Pair,
  ) {
    this.pairs = [subject];
    this.current = subject;
  }

  run(): Match | undefined {
    for (const pair of this.pairs) {
      this.current = pair;
      if (this.pairs.length > MOST_PAIRS || !this.areAlike(...pair)) return undefined;
    }
    return this.result;
  }

  private areAlike(a: Piece, b: Piece): boolean {
    const { firmware } = this;
    if (netSizeOf(firmware, a) !== netSizeOf(firmware, b)) return false;
    if (a.kind === "function") {
      const [first, second] = [fingerprintOf(firmware, a), fingerprintOf(firmware, b)];
      return first && second ? this.haveSameCode(first, second) : this.mayBeAlike(a, b);
    }
    const [first, second] = [contentsOf(firmware, a), contentsOf(firmware, b)];
    return first && second ? this.haveSameData(first, second) : this.mayBeAlike(a, b);
  }

  /** Without the linked bytes, the objects and the debug data can still rule it out. */
  private mayBeAlike(a: Piece, b: Piece): boolean {
    this.result.proven = false;
    const [first, second] = [objectBody(this.firmware, a.input), objectBody(this.firmware, b.input)];
    if (first?.bytes.length === a.size && second?.bytes.length === b.size)
      return areEqualBodies(first, second);
    return haveOneDefinition(this.firmware, a, b) !== false;
  }

  private haveSameCode(a: Fingerprint, b: Fingerprint): boolean {
    return (
      a.bytes.equals(b.bytes) &&
      a.targets.length === b.targets.length &&
      a.targets.every((target, index) => this.agree(target, b.targets[index] ?? target))
    );
  }

  /** They may differ only in pointers that agree. */
  private haveSameData(a: Buffer, b: Buffer): boolean {
    if (a.equals(b)) return true;
    const { elf, target } = this.firmware;
    if (!elf?.header.littleEndian) return false;
    const isAvr = target.architecture === "avr";
    const width = isAvr ? 2 : 4;
    const pointerAt = (bytes: Buffer, offset: number): Operand => {
      const value = bytes.readUIntLE(offset, width);
      return { value, addresses: meaningsOf(imageOf(elf), { kind: "constant", value }) };
    };
    for (let at = 0; at < a.length; at++) {
      if (a[at] === b[at]) continue;
      const start = (isAvr ? [at, at - 1] : [at - (at % width)]).find(
        (each) => each >= 0 && each + width <= a.length && this.agree(pointerAt(a, each), pointerAt(b, each)),
      );
      if (start === undefined) return false;
      at = start + width - 1;
    }
    return true;
  }

  private agree(a: Operand, b: Operand): boolean {
    if (a.ownOffset !== undefined && a.ownOffset === b.ownOffset) return true;
    if (a.value === b.value) return true;
    if (a.addresses.some((first) => b.addresses.some((second) => this.leadToCopies(first, second))))
      return true;
    return this.firmware.target.architecture === "avr" && this.agreeAsWordAddresses(2 * a.value, 2 * b.value);
  }

  /** AVR code names by word address a switch's table, and with -mcall-prologues the place to come back to. */
  private agreeAsWordAddresses(first: number, second: number): boolean {
    const [a, b] = this.current;
    const offset = first - a.address;
    const isOwn = a.kind === "function" && offset > 0 && offset < a.size && offset === second - b.address;
    return isOwn || this.leadToEqualLiterals(first, second, "switch");
  }

  private leadToCopies(a: number, b: number): boolean {
    if (this.lieInCopies(a, b) || this.leadToEqualLiterals(a, b)) return true;
    // A loop's bound is the address just past its table. Past a function, there is only the next function.
    return pieceAt(this.firmware, a - 1)?.kind === "variable" && this.lieInCopies(a - 1, b - 1);
  }

  private leadToEqualLiterals(first: number, second: number, kind?: Literal["kind"]): boolean {
    const a = literalAt(this.firmware, first, this.current[0]);
    const b = a && (kind ?? a.kind) === a.kind && literalAt(this.firmware, second, this.current[1]);
    if (!b || !areEqualLiterals(a, b)) return false;
    if (this.current === this.subject) this.result.literals.push(b);
    return true;
  }

  private lieInCopies(first: number, second: number): boolean {
    const { firmware } = this;
    const [a, b] = [pieceAt(firmware, first), pieceAt(firmware, second)];
    if (!a || !b || first - a.address !== second - b.address) return false;
    if (!isNamed(a) || a.kind !== b.kind || a.section.memory !== b.section.memory) return false;
    if (netSizeOf(firmware, a) !== netSizeOf(firmware, b) || this.mayHideOthers(a)) return false;
    if (this.pairs.some((pair) => pair[0] === a && pair[1] === b)) return true;
    if (a.kind === "variable" && !(isConstant(firmware, a) && isConstant(firmware, b)))
      return this.areOneVariable(a, b);
    if (familyOf(a) !== familyOf(b) && templateOf(a) !== templateOf(b)) return false;
    this.pairs.push([a, b]);
    if (this.current === this.subject && b.kind === "variable" && isGenerated(b))
      this.result.literals.push({ piece: b, address: b.address, size: b.size });
    return true;
  }

  /** An anchor stands for all of a file's variables, so only one definition can be trusted to read the same ones. */
  private mayHideOthers(target: Piece): boolean {
    const { firmware, current } = this;
    if (current[0].kind !== "function" || !mayBeAnchor(firmware, target)) return false;
    return familyOf(current[0]) !== familyOf(current[1]) || haveOneDefinition(firmware, ...current) === false;
  }

  /** Code that writes two variables is the same code only if the source meant them to be one. */
  private areOneVariable(a: Piece, b: Piece): boolean {
    if (familyOf(a) !== familyOf(b)) return false;
    const { firmware, current } = this;
    const isOne = haveOneDefinition(firmware, a, b) ?? haveOneDefinition(firmware, ...current);
    if (isOne === false) return false;
    if (isOne === undefined) this.result.proven = false;
    this.result.variables.push(a, b);
    return true;
  }
}

/** Undefined where they are not copies. Their own names do not matter. */
export function match(firmware: Firmware, a: Piece, b: Piece): Match | undefined {
  return new Matcher(firmware, [a, b]).run();
}
