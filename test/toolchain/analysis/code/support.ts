import { Machine } from "../../../../src/analysis/code/flow/machine.js";
import { exactly, numberOf, unknown } from "../../../../src/analysis/code/flow/value.js";

/** The instructions of an `objdump -d` listing. */
export function instructionsIn(listing) {
  const rows = listing.matchAll(/^ *([0-9a-f]+):\t([0-9a-f ]+?) *\t(\w\S*)\t?([^;@\n]*)(.*)$/gm);
  return [...rows].map(([text, address, bytes, mnemonic, operands, comment]) => ({
    text,
    address: parseInt(address, 16),
    size: bytes.replaceAll(" ", "").length / 2,
    mnemonic,
    operands: operands.trim(),
    comment,
  }));
}

/** Runs an instruction on known registers. Returns them, with undefined for an unknown value, and what it loaded. */
export function executed(isa, { operations }, registers) {
  const loads = [];
  const load = ({ low }, size, space) => (loads.push({ address: low, size, space }), unknown());
  const machine = new Machine(isa, { isAddress: () => false, likelyPage: () => 0, load });
  const state = machine.initialState();
  registers.forEach((value, register) => (state.registers[register] = exactly(value)));
  for (const operation of operations) machine.execute(state, operation, { address: 0, context: 0 });
  return { loads, registers: registers.map((_, register) => numberOf(state.registers[register])) };
}

/** Each register is as `expected` has it, or unchanged. One that changes may be unknown, unless `isExact`. */
export function agrees(actual, before, expected, isExact) {
  return actual.every((value, register) =>
    register in expected
      ? value === expected[register] || (value === undefined && !isExact)
      : value === before[register],
  );
}
