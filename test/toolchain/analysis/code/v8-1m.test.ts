// Armv8.1-M: each instruction is assembled by GNU as, and must do what its text says.
import { beforeAll, expect, test } from "vitest";
import { imageOf } from "../../../../src/analysis/code/image.js";
import { programOf } from "../../../../src/analysis/code/program.js";
import { loadFirmware } from "../../../../src/index.js";
import { buildFirmware } from "../../../support/toolchain.js";
import { agrees, executed } from "./support.js";

const CPU = ["-mthumb", "-march=armv8.1-m.main+mve.fp+fp.dp", "-mfloat-abi=hard"];
const REGISTERS = Array.from({ length: 15 }, (_, register) => 0x1000 * (register + 1));
const R1 = REGISTERS[1];
const forgets = (...registers) => Object.fromEntries(registers.map((register) => [register, undefined]));

/** By instruction: the registers that change, and the address and size of its load. */
const EFFECTS = {
  "vldrh.u16 q2, [r1], #16": [{ 1: R1 + 16 }, R1, 16],
  "vldrw.u32 q7, [r1, #-508]": [{}, R1 - 508, 16],
  "vldrb.u8 q0, [r1, #3]!": [{ 1: R1 + 3 }, R1 + 3, 16],
  "vldrb.s32 q0, [r1, #5]": [{}, R1 + 5, 4],
  "vldrb.u16 q0, [r1], #8": [{ 1: R1 + 8 }, R1, 8],
  "vldrh.u32 q0, [r1, #6]": [{}, R1 + 6, 8],
  "vld20.16 {q0, q1}, [r1]": [{}, R1, 32],
  "vld43.8 {q0, q1, q2, q3}, [r1]!": [{ 1: R1 + 64 }, R1, 64],
  "vldr.16 s0, [r1, #6]": [{}, R1 + 6, 2],
  "vldr P0, [r1, #8]": [{}, R1 + 8, 4],
  "vstrw.32 q0, [r1], #16": [{ 1: R1 + 16 }],
  "vstr fpcxtns, [sp, #-4]!": [{ 13: REGISTERS[13] - 4 }],
  "vldrw.u32 q0, [q1, #8]": [{}],
  "vscclrm {s0-s15, vpr}": [{}],
  "vlldm r1": [{}],
  "vadd.i32 q0, q1, r2": [{}],
  "vmla.s32 q0, q1, r2": [{}],
  "vdup.32 q0, r2": [{}],
  "vmov q0[2], q0[0], r1, r2": [{}],
  "vmov r1, r2, q0[2], q0[0]": [forgets(1, 2)],
  "vaddv.u8 r2, q0": [forgets(2)],
  "vaddlv.s32 r2, r5, q0": [forgets(2, 5)],
  "vmlaldav.s16 r0, r1, q0, q1": [forgets(0, 1)],
  "vmaxv.u16 r3, q0": [forgets(3)],
  "vabav.s8 r3, q0, q1": [forgets(3)],
  "vidup.u8 q0, r4, #1": [forgets(4)],
  "vshlc q0, r3, #1": [forgets(3)],
  "vctp.32 r1": [{}],
  "lsll r2, r5, #3": [forgets(2, 5)],
  "asrl r2, r5, r8": [forgets(2, 5)],
  "uqshl r3, #2": [forgets(3)],
  "csel r0, r1, r1, eq": [{ 0: R1 }],
  "csel r0, r1, r2, eq": [forgets(0)],
  "cset r0, ne": [forgets(0)],
  "clrm {r0, r2, ip, apsr}": [{ 0: 0, 2: 0, 12: 0 }],
  "dls lr, r1": [{ 14: R1 }],
  "dlstp.8 lr, r1": [{ 14: R1 }],
  lctp: [{}],
  sg: [{}],
  bti: [{}],
  "pacbti r12, lr, sp": [forgets(12)],
  "aut r12, lr, sp": [{}],
  "pacg r3, lr, sp": [forgets(3)],
  "autg r3, lr, sp": [{}],
};
const FLOWS = {
  "wls lr, r1, 1f; nop; 1:": (at) => ({ kind: "branch", target: at + 6, condition: "eq" }),
  "wlstp.16 lr, r1, 1f; nop; nop; 1:": (at) => ({ kind: "branch", target: at + 8, condition: "eq" }),
  "1: le lr, 1b": (at) => ({ kind: "branch", target: at, condition: "ne" }),
  "1: letp lr, 1b": (at) => ({ kind: "branch", target: at }),
  "1: le 1b": (at) => ({ kind: "jump", target: at }),
  "bxaut r12, lr, sp": () => ({ kind: "return" }),
  "ldc p3, c0, [r1]": () => ({ kind: "unknown" }),
  ".inst.w 0xf8f10000": () => ({ kind: "unknown" }),
};
const TEXTS = [...Object.keys(EFFECTS), ...Object.keys(FLOWS)];

let program;
beforeAll(() => {
  const functions = TEXTS.map(
    (text, n) => `.type f${n}, %function\nf${n}: ${text}\nbx lr\n.size f${n}, . - f${n}`,
  );
  const sources = {
    "main.c": "int main(void) {}",
    "all.S": `.syntax unified\n.arch_extension pacbti\n${functions.join("\n")}\n`,
  };
  program = programOf(imageOf(loadFirmware(buildFirmware("arm", sources, { cpu: CPU, link: [] }).elf).elf));
});

function decoded(text) {
  const { start } = program.routines.find(({ name }) => name === `f${TEXTS.indexOf(text)}`);
  return program.graphAt(start).entry.instructions[0];
}

test.each(Object.entries(EFFECTS))("%s", (text, [changes, address, size]) => {
  const { loads, registers } = executed(program.isa, decoded(text), REGISTERS);
  expect(decoded(text).flow).toBeUndefined();
  expect(loads).toEqual(address ? [{ address, size, space: "data" }] : []);
  expect(agrees(registers, REGISTERS, changes, true)).toBe(true);
});

test.each(Object.entries(FLOWS))("%s", (text, flowAt) => {
  expect(decoded(text).flow).toMatchObject(flowAt(decoded(text).address));
});
