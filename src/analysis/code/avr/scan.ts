// AVR code goes in. Out come its calls, jumps and 16-bit constants.
import { isSet } from "../bits.js";
import { type Code, contains, halfwordAt } from "../image.js";
import { type Field, fieldsOf, type Mention } from "../mention.js";
import {
  branchTarget,
  type Core,
  destination,
  immediate8,
  isDirectAccess,
  isLongJumpOrCall,
  longTarget,
  reducedAddress,
  relativeTarget,
  sizeOf,
  source,
  upperRegister,
} from "./encoding.js";

/** Half of a 16-bit constant. */
interface Half {
  value: number;
  /** The instruction that holds it. */
  address: number;
}

/** The compiler keeps the halves of an address within this many bytes of each other. */
const PAIR_DISTANCE = 12;

const LONG_TARGET = fieldsOf(0x01f1, 0xffff);
const WHOLE_WORD = fieldsOf(0xffff);
const REDUCED_ADDRESS = fieldsOf(0x070f);
const RELATIVE_TARGET = fieldsOf(0x0fff);
const BRANCH_TARGET = fieldsOf(0x03f8);

/** One pass over AVR code that looks only at the instructions which can name an address. */
class Scanner {
  readonly mentions: Mention[] = [];
  /** By register, the constant of an `ldi` that has found no partner yet. */
  private readonly loaded: (Half | undefined)[] = [];
  /** By register, the constant of the last `subi` or `cpi`. */
  private readonly subtracted: (Half | undefined)[] = [];

  constructor(
    private readonly code: Code,
    private readonly core: Core,
  ) {}

  instruction(address: number, word: number): void {
    const group = word >> 12;
    if (isLongJumpOrCall(word)) {
      const value = longTarget(word, halfwordAt(this.code, address + 2));
      this.mentions.push({
        kind: isSet(word, 1) ? "call" : "jump",
        value,
        site: address,
        fields: LONG_TARGET,
      });
    } else if (isDirectAccess(word)) {
      const site = address + 2;
      this.mentions.push({ kind: "address", value: halfwordAt(this.code, site), site, fields: WHOLE_WORD });
    } else if (group === 0xa && this.core.reduced) {
      this.mentions.push({
        kind: "address",
        value: reducedAddress(word),
        site: address,
        fields: REDUCED_ADDRESS,
      });
    } else if (group === 0xc || group === 0xd) {
      this.outward(
        group === 0xd ? "call" : "jump",
        relativeTarget(address, word, this.core),
        address,
        RELATIVE_TARGET,
      );
    } else if (word >> 11 === 0b11110)
      this.outward("jump", branchTarget(address, word), address, BRANCH_TARGET);
    else this.constant(address, word);
  }

  private constant(address: number, word: number): void {
    const group = word >> 12;
    const register = upperRegister(word);
    const half = { value: immediate8(word), address };
    if (group === 0xe) this.load(register, half, address);
    else if (group === 0x5 || group === 0x3) this.subtracted[register] = half;
    else if (group === 0x4) {
      const low = this.subtracted[register - 1];
      const isCompare = low !== undefined && halfwordAt(this.code, low.address) >> 12 === 0x3;
      this.pair(low, half, address, isCompare ? 1 : -1);
    } else if (word >> 10 === 0b001011) this.load(destination(word), this.loaded[source(word)], address);
    else if (word >> 10 === 0b000001) {
      // A loop compares with its end by `cpi` on the low byte and `cpc` with a register for the high one.
      this.pair(this.subtracted[destination(word) - 1], this.loaded[source(word)], address, 1);
    }
  }

  private load(register: number, half: Half | undefined, address: number): void {
    this.loaded[register] = half;
    const low = register & ~1;
    if (this.pair(this.loaded[low], this.loaded[low + 1], address, 1))
      this.loaded.fill(undefined, low, low + 2);
  }

  private pair(low: Half | undefined, high: Half | undefined, address: number, sign: number): boolean {
    if (!low || !high || address - Math.min(low.address, high.address) > PAIR_DISTANCE) return false;
    const fields = [low, high].map((half) => ({ offset: half.address - low.address, mask: 0x0f0f }));
    const value = (sign * (high.value * 256 + low.value)) & 0xffff;
    this.mentions.push({ kind: "constant", value, site: low.address, fields });
    return true;
  }

  private outward(kind: Mention["kind"], value: number, site: number, fields: readonly Field[]): void {
    if (!contains(this.code, value)) this.mentions.push({ kind, value, site, fields });
  }
}

export function scanAvr(code: Code, core: Core): Mention[] {
  const scanner = new Scanner(code, core);
  for (let address = code.start; address + 2 <= code.end;) {
    const word = halfwordAt(code, address);
    scanner.instruction(address, word);
    address += sizeOf(word);
  }
  return scanner.mentions;
}
