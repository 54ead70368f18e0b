import { expect, test } from "vitest";
import { totalSavings } from "../../src/model/savings.js";

const code = { size: 100, section: { memory: "flash", loadMemory: "flash" } };
const data = { size: 40, section: { memory: "ram", loadMemory: "flash" } };

test("a piece that several findings name counts once, at its largest saving", () => {
  const savings = [
    { piece: code, bytes: 30 },
    { piece: code },
    { piece: data, only: "ram" },
    { piece: data, bytes: 10 },
  ];
  expect(totalSavings(savings)).toEqual({ flash: 110, ram: 40 });
});
