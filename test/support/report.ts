import { expect } from "vitest";
import { createBreakdown, createReport } from "../../src/index.js";
import { VIEWS } from "../../src/results/report/types.js";

const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0);

function expectChildrenAddUp(rows) {
  for (const row of rows.filter(({ children }) => children)) {
    for (const field of ["size", "flash", "ram"]) expect(sum(row.children, field)).toBe(row[field]);
    expectChildrenAddUp(row.children);
  }
}

/** Every byte has one owner: the symbols tile their sections, and each view adds up to the totals. */
export function expectRowsAddUp(firmware) {
  const { sections, symbols, totals } = createReport(firmware);
  for (const section of sections) {
    const rows = symbols.filter((row) => row.section === section.name);
    const ends = rows.map(({ address, size }) => address + size);
    expect([section.address, ...ends]).toEqual([
      ...rows.map(({ address }) => address),
      section.address + section.size,
    ]);
  }
  for (const by of [...VIEWS.map((view) => [view]), ["region", "section", "object"]]) {
    const { rows } = createBreakdown(firmware, { by, top: 50 });
    expect({ flash: sum(rows, "flash"), ram: sum(rows, "ram") }).toEqual(totals);
    expectChildrenAddUp(rows);
  }
}
