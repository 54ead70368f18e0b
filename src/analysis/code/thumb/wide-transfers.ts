// The 32-bit loads and stores: sections A5.3.5 to A5.3.10 of the ARMv7-M Architecture Reference Manual.
import { bits, isSet } from "../bits.js";
import { type Code, wordAt } from "../image.js";
import {
  compute,
  constant,
  does,
  type Effect,
  goes,
  load,
  move,
  NOT_KNOWN,
  opaque,
  type Operand,
  type Operation,
  type Register,
  SCRATCH,
  store,
} from "../instruction.js";
import { literalBase } from "./encoding.js";
import { addTo, PC, SP, transferMultiple } from "./registers.js";

/** Both halves of `sg`. */
const SECURE_GATEWAY = 0xe97f;

export interface Wide {
  code: Code;
  address: number;
  first: number;
  second: number;
}

/** How the P, U and W bits apply an offset. */
interface Indexing {
  before: boolean;
  offset: number;
  writeBack: boolean;
}

export function indexed(
  { address, first }: Wide,
  { before, offset, writeBack }: Indexing,
  transfers: (base: Operand, offset: number) => Operation[],
): Operation[] {
  const base = bits(first, 0, 4);
  if (base === PC) return transfers(constant(literalBase(address), true), offset);
  const update = writeBack ? [addTo(base, base, offset)] : [];
  return [addTo(SCRATCH, base, 0), ...update, ...transfers(SCRATCH, before ? offset : 0)];
}

export function wordIndexing({ first, second }: Wide): Indexing {
  const offset = (isSet(first, 7) ? 4 : -4) * (second & 0xff);
  return { before: isSet(first, 8), offset, writeBack: isSet(first, 5) };
}

function literal(to: Register, { code, address }: Wide, offset: number): Operation {
  return move(to, constant(wordAt(code, literalBase(address) + offset), true));
}

export function multipleOrDual(wide: Wide): Effect {
  const { first, second } = wide;
  const isLoad = isSet(first, 4);
  if (first === SECURE_GATEWAY && second === SECURE_GATEWAY) return does();
  if (!isSet(first, 6)) {
    if (isSet(first, 7) === isSet(first, 8) || bits(first, 0, 4) === PC) return NOT_KNOWN;
    const [base, descending, writeBack] = [bits(first, 0, 4), isSet(first, 8), isSet(first, 5)];
    return transferMultiple({ isLoad, base, list: second, descending, writeBack });
  }
  if (!isSet(first, 8) && !isSet(first, 5)) return exclusiveOrTable(wide);
  const transfer = isLoad ? load : store;
  const registers = [bits(second, 12, 4), bits(second, 8, 4)];
  return {
    operations: indexed(wide, wordIndexing(wide), (base, offset) =>
      registers.map((register, index) => transfer(register, base, offset + 4 * index, 4)),
    ),
  };
}

/** With ARMv8-M's load-acquire, store-release and `tt`. */
function exclusiveOrTable({ first, second }: Wide): Effect {
  const [base, register, isLoad] = [bits(first, 0, 4), bits(second, 12, 4), isSet(first, 4)];
  if (!isSet(first, 7)) {
    const offset = 4 * (second & 0xff);
    if (isLoad) return does(load(register, base, offset, 4));
    const status = opaque([bits(second, 8, 4)], []);
    return register === PC ? does(status) : does(store(register, base, offset, 4), status);
  }
  if (isLoad && bits(second, 5, 3) === 0) return goes({ kind: "switch" }, opaque([], [bits(second, 0, 4)]));
  const size = 1 << bits(second, 4, 2);
  if (isLoad) return does(load(register, base, 0, size));
  return does(store(register, base, 0, size), opaque(isSet(second, 6) ? [bits(second, 0, 4)] : [], []));
}

export function single(wide: Wide): Effect {
  const { first, second } = wide;
  const [base, register] = [bits(first, 0, 4), bits(second, 12, 4)];
  const [size, isLoad] = [1 << bits(first, 5, 2), isSet(first, 4)];
  if (size > 4 || (isSet(first, 8) && (!isLoad || size === 4))) return NOT_KNOWN;
  if (isLoad && register === PC && size < 4) return does(); // pld, pli
  const indexing = singleIndexing(wide);
  const isPush = base === SP && indexing?.writeBack === true;
  const transfer = (from: Operand, offset: number): Operation =>
    isLoad
      ? load(register, from, offset, size, isSet(first, 8))
      : store(register, from, offset, size, isPush && register > 3 ? "save" : undefined);

  let operations: Operation[];
  if (!indexing) {
    if (bits(second, 6, 5) !== 0) return NOT_KNOWN;
    const index = compute("shiftLeft", SCRATCH, bits(second, 0, 4), constant(bits(second, 4, 2)));
    operations = [index, compute("add", SCRATCH, base, SCRATCH), transfer(SCRATCH, 0)];
  } else if (base === PC && size === 4) operations = [literal(register, wide, indexing.offset)];
  else operations = indexed(wide, indexing, (from, offset) => [transfer(from, offset)]);

  if (!isLoad || register !== PC) return does(...operations);
  if (base === SP) return goes({ kind: "return" }, ...operations);
  return goes(indexing ? { kind: "indirect-jump", register } : { kind: "switch" }, ...operations);
}

/** Undefined for a register offset. */
function singleIndexing({ first, second }: Wide): Indexing | undefined {
  if (isSet(first, 7) || bits(first, 0, 4) === PC) {
    return { before: true, offset: (isSet(first, 7) ? 1 : -1) * (second & 0xfff), writeBack: false };
  }
  if (!isSet(second, 11)) return undefined;
  const offset = (isSet(second, 9) ? 1 : -1) * (second & 0xff);
  return { before: isSet(second, 10), offset, writeBack: isSet(second, 8) };
}
