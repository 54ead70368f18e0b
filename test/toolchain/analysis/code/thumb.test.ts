// The C library's and libgcc's code for three cores, against what objdump says of each instruction.
import { beforeAll, describe, expect, test } from "vitest";
import { imageOf } from "../../../../src/analysis/code/image.js";
import { programOf } from "../../../../src/analysis/code/program.js";
import { loadFirmware } from "../../../../src/index.js";
import { buildFirmware } from "../../../support/toolchain.js";
import { agrees, executed, instructionsIn } from "./support.js";

const LIBRARY =
  "snprintf sscanf strtod qsort mktime strftime strstr pow powf sinf tgamma lgammaf fmod __aeabi_ldivmod";
const CORES = {
  "Cortex-M0": "-mcpu=cortex-m0",
  "Cortex-M7": "-mcpu=cortex-m7 -mfloat-abi=hard -mfpu=fpv5-d16",
  "Cortex-M33": "-mcpu=cortex-m33 -mfloat-abi=hard -mfpu=fpv5-sp-d16",
};

const NAMES = "r0 r1 r2 r3 r4 r5 r6 r7 r8 r9 sl fp ip sp lr".split(" ");
const REGISTERS = NAMES.map((_, register) => 0x1234560 * (register + 1) + register);
const CONDITION = "(?:eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?(?:\\.[nw])?";
const valueOf = (operand) =>
  operand.startsWith("#") ? Number(operand.slice(1)) : REGISTERS[NAMES.indexOf(operand)];

const OPERATIONS = {
  add: (a, b) => a + b,
  addw: (a, b) => a + b,
  sub: (a, b) => a - b,
  subw: (a, b) => a - b,
  rsb: (a, b) => b - a,
  and: (a, b) => a & b,
  bic: (a, b) => a & ~b,
  orr: (a, b) => a | b,
  eor: (a, b) => a ^ b,
  mul: Math.imul,
  mov: (_, b) => b,
  movw: (_, b) => b,
  movt: (a, b) => (a & 0xffff) | (b << 16),
  mvn: (_, b) => ~b,
  neg: (_, b) => -b,
  lsl: (a, b) => ((b & 255) < 32 ? a << b : 0),
  lsr: (a, b) => ((b & 255) < 32 ? a >>> b : 0),
  asr: (a, b) => a >> Math.min(b & 255, 31),
  uxtb: (_, b) => b & 255,
  uxth: (_, b) => b & 0xffff,
  sxtb: (_, b) => (b << 24) >> 24,
  sxth: (_, b) => (b << 16) >> 16,
};

/** The values of operands, where the last may shift the one before. */
function valuesOf(operands) {
  const [, shift, amount] = /^(lsl|lsr|asr) #(\d+)$/.exec(operands.at(-1)) ?? [];
  const values = (shift ? operands.slice(0, -1) : operands).map(valueOf);
  return shift ? values.with(-1, OPERATIONS[shift](values.at(-1), Number(amount))) : values;
}

describe.each(Object.entries(CORES))("%s", (_, cpu) => {
  let rows;
  let program;
  beforeAll(() => {
    const link = ["-Wl,--gc-sections", ...LIBRARY.split(" ").map((name) => `-Wl,-u,${name}`), "-lm"];
    const build = buildFirmware(
      "arm",
      { "main.c": "int main(void) {}" },
      { cpu: ["-mthumb", ...cpu.split(" ")], link },
    );
    program = programOf(imageOf(loadFirmware(build.elf).elf));
    const decoded = program.routines.flatMap((routine) =>
      program.isa.decode(program.codeOf(routine), (address) => program.routineAt(address)),
    );
    const byAddress = new Map(decoded.map((instruction) => [instruction.address, instruction]));
    rows = instructionsIn(build.run("objdump", ["-d", "app.elf"]))
      .filter(({ address }) => program.routineAt(address))
      .map((row) => ({ ...row, ours: byAddress.get(row.address) }));
  });

  function disagreements(mnemonics, isRight) {
    const pattern = new RegExp(`^(${mnemonics})s?${CONDITION}$`);
    const chosen = rows.filter(({ mnemonic }) => pattern.test(mnemonic));
    expect(chosen.length).toBeGreaterThan(10);
    return chosen
      .filter((row) => !isRight(row, pattern.exec(row.mnemonic)[1]))
      .map(({ text }) => text)
      .slice(0, 10);
  }
  const run = ({ ours }) => executed(program.isa, ours, REGISTERS);

  test("finds every instruction", () => {
    expect(rows.length).toBeGreaterThan(10_000);
    expect(rows.filter(({ ours }) => !ours).map(({ text }) => text)).toEqual([]);
  });

  test("the targets of jumps, calls and branches", () => {
    const isRight = ({ ours: { flow }, operands }) =>
      flow.kind === "switch"
        ? operands.includes("__gnu_thumb1_case")
        : flow.target === parseInt(/(\w+) </.exec(operands)[1], 16);
    expect(disagreements("b|bl|cbn?z", isRight)).toEqual([]);
  });

  test("loads: their bytes, and the base's step", () => {
    const isRight = (row, name) => {
      const [, targets, inside, isUpdated, after] = /^(.*), \[(.*)\](!?)(?:, #(.*))?$/.exec(row.operands);
      const [base, ...offset] = inside.split(", ");
      if (base === "pc") return true;
      const address = (valueOf(base) + (offset.length > 0 ? valuesOf(offset)[0] : 0)) >>> 0;
      const size = name === "vldr" ? (targets[0] === "d" ? 8 : 4) : ({ b: 1, h: 2, d: 8 }[name.at(-1)] ?? 4);
      const expected = Object.fromEntries(
        targets.split(", ").map((target) => [NAMES.indexOf(target), undefined]),
      );
      if (isUpdated || after) expected[NAMES.indexOf(base)] = address + Number(after ?? 0);
      const { loads, registers } = run(row);
      const bytes = loads.reduce((sum, load) => sum + load.size, 0);
      return loads[0]?.address === address && bytes === size && agrees(registers, REGISTERS, expected, true);
    };
    expect(disagreements("ldr|ldrs?[bh]|ldrd|vldr", isRight)).toEqual([]);
  });

  test("loads of several registers", () => {
    const isRight = (row, name) => {
      const base = name === "pop" ? "sp" : /\w+/.exec(row.operands)[0];
      const list = /\{(.*)\}/.exec(row.operands)[1].split(", ");
      const first = valueOf(base) - (name === "ldmdb" ? 4 * list.length : 0);
      const wanted = list.flatMap((register, index) => (register === "pc" ? [] : [first + 4 * index]));
      const found = run(row).loads.map(({ address }) => address);
      return wanted.every((address) => found.includes(address)) && found.length <= list.length;
    };
    expect(disagreements("pop|ldmia|ldmdb", isRight)).toEqual([]);
  });

  test("arithmetic", () => {
    const isRight = (row, name) => {
      const operands = row.operands.split(", ");
      if (operands.includes("pc") || /ror|rrx/.test(row.operands)) return true;
      const expected = {
        [NAMES.indexOf(operands[0])]: OPERATIONS[name](...valuesOf(operands).slice(-2)) >>> 0,
      };
      return agrees(run(row).registers, REGISTERS, expected, /^(add|sub|mov)/.test(name));
    };
    expect(disagreements(Object.keys(OPERATIONS).join("|"), isRight)).toEqual([]);
  });

  test("comparisons change no register, and other results are forgotten", () => {
    const forgets = (row) => run(row).registers[NAMES.indexOf(/\w+/.exec(row.operands)[0])] === undefined;
    expect(
      disagreements("cmp|cmn|tst|teq", (row) => agrees(run(row).registers, REGISTERS, {}, true)),
    ).toEqual([]);
    expect(disagreements("adc|sbc|clz|rev|ror|umull|umlal|smull|smlal|sel|uadd8|bfi", forgets)).toEqual([]);
  });
});
