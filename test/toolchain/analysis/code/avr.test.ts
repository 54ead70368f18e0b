// Every 16-bit AVR opcode, against what avr-objdump says of it.
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { avrInstructionSet } from "../../../../src/analysis/code/avr/avr.js";
import { coreOf } from "../../../../src/analysis/code/avr/encoding.js";
import { folderWith } from "../../../support/files.js";
import { tool } from "../../../support/toolchain.js";
import { agrees, executed, instructionsIn } from "./support.js";

const isa = avrInstructionSet(coreOf(6));
const REGISTERS = Array.from({ length: 32 }, (_, register) => 7 * register + 3);
const POINTERS = { X: 26, Y: 28, Z: 30 };
const pairAt = (register) => REGISTERS[register] + 256 * REGISTERS[register + 1];
const asPair = (register, value) => ({ [register]: value & 255, [register + 1]: (value >> 8) & 255 });
const numberIn = (operand) => Number(operand.replace("r", ""));

let rows;
beforeAll(() => {
  // Each opcode gets a second word, which alone is an instruction too.
  const bytes = Buffer.from(
    new Uint16Array(0x20000).map((_, index) => (index % 2 ? 0x0123 : index / 2)).buffer,
  );
  const file = join(folderWith({ "all.bin": bytes }), "all.bin");
  const listed = instructionsIn(tool("avr-objdump", ["-Dz", "-b", "binary", "-m", "avr6", file]));
  const decoded = isa.decode({ start: 0, end: bytes.length, bytes, base: 0, stretches: [] }, () => undefined);
  const byAddress = new Map(decoded.map((instruction) => [instruction.address, instruction]));
  rows = listed
    .filter(({ address }) => address % 4 === 0)
    .map((row) => ({ ...row, operands: row.operands.split(", "), ours: byAddress.get(row.address) }));
});

function disagreements(mnemonics, isRight) {
  const chosen = rows.filter(({ mnemonic }) => mnemonics.test(mnemonic));
  expect(chosen.length).toBeGreaterThan(0);
  return chosen
    .filter((row) => !isRight(row))
    .map(({ text }) => text)
    .slice(0, 10);
}

test("lengths", () => {
  expect(rows.length).toBeGreaterThan(60_000);
  expect(disagreements(/./, ({ ours, address, size }) => ours?.next === address + size)).toEqual([]);
});

test("the targets of jumps, calls and branches", () => {
  const isRight = ({ ours: { flow }, mnemonic, operands, comment }) => {
    // `rcall .+0` makes room on the stack.
    if (mnemonic === "rcall" && operands[0] === ".+0") return flow === undefined;
    const kind = mnemonic.endsWith("call") ? "call" : mnemonic.endsWith("jmp") ? "jump" : "branch";
    return flow.kind === kind && flow.target === Number(/0x\w+/.exec(comment)[0]);
  };
  expect(disagreements(/^(r?jmp|r?call|br(?!eak)\w+)$/, isRight)).toEqual([]);
});

test("loads: their address and space, and the pointer's step", () => {
  const isRight = ({ ours, mnemonic, operands: [to, from = "Z"] }) => {
    const [, minus, name, plus, displacement] = /^(-?)([XYZ]?)(\+?)(.*)$/.exec(from);
    const pointer = POINTERS[name];
    const step = minus ? -1 : plus && !displacement ? 1 : 0;
    if (step !== 0 && numberIn(to) >> 1 === pointer >> 1) return true; // undefined by the manual
    const address = (name ? pairAt(pointer) : 0) + Math.min(step, 0) + Number(displacement);
    const space = mnemonic.endsWith("lpm") ? "program" : "data";
    const { loads, registers } = executed(isa, ours, REGISTERS);
    const expected = { ...(step && asPair(pointer, pairAt(pointer) + step)), [numberIn(to)]: undefined };
    return (
      JSON.stringify(loads) === JSON.stringify([{ address, size: 1, space }]) &&
      agrees(registers, REGISTERS, expected, true)
    );
  };
  expect(disagreements(/^(ld|ldd|lds|e?lpm)$/, isRight)).toEqual([]);
});

test("arithmetic", () => {
  const results = {
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    subi: (a, b) => a - b,
    and: (a, b) => a & b,
    andi: (a, b) => a & b,
    or: (a, b) => a | b,
    ori: (a, b) => a | b,
    eor: (a, b) => a ^ b,
    mov: (_, b) => b,
    ldi: (_, b) => b,
    com: (a) => ~a,
    neg: (a) => -a,
    inc: (a) => a + 1,
    dec: (a) => a - 1,
    lsr: (a) => a >> 1,
    asr: (a) => (a << 24) >> 25,
  };
  const wide = {
    adiw: (to, from) => asPair(to, pairAt(to) + from),
    sbiw: (to, from) => asPair(to, pairAt(to) - from),
    movw: (to, from) => asPair(to, pairAt(from)),
    mul: (to, from) => asPair(0, REGISTERS[to] * REGISTERS[from]),
  };
  const isRight = ({ ours, mnemonic, operands: [first, second = "0"] }) => {
    const [to, from] = [numberIn(first), numberIn(second)];
    const right = second.startsWith("r") ? REGISTERS[from] : from;
    const expected = wide[mnemonic]?.(to, from) ?? { [to]: results[mnemonic](REGISTERS[to], right) & 255 };
    return agrees(executed(isa, ours, REGISTERS).registers, REGISTERS, expected, true);
  };
  expect(disagreements(new RegExp(`^(${Object.keys({ ...results, ...wide }).join("|")})$`), isRight)).toEqual(
    [],
  );
});

test("what is not computed is forgotten, and comparisons change nothing", () => {
  const changes =
    (expected) =>
    ({ ours, operands }) =>
      agrees(executed(isa, ours, REGISTERS).registers, REGISTERS, expected(numberIn(operands[0])), true);
  expect(
    disagreements(
      /^(swap|ror|bld|adc|sbc|sbci)$/,
      changes((to) => ({ [to]: undefined })),
    ),
  ).toEqual([]);
  expect(
    disagreements(
      /^(muls|mulsu|fmul\w*)$/,
      changes(() => ({ 0: undefined, 1: undefined })),
    ),
  ).toEqual([]);
  expect(
    disagreements(
      /^(cp|cpc|cpi|cpse|sbr[cs]|sbi[cs]?|cbi|bst|out|sts|std)$/,
      changes(() => ({})),
    ),
  ).toEqual([]);
});
