// What the units of the debug data say of the compiler's run: who compiled a variable, and which lines became code.
import type { Compilation } from "../debug-info.js";
import { isTombstone } from "../live-addresses.js";
import { codeRanges } from "./addresses.js";
import { Attribute } from "./constants.js";
import type { Entry } from "./entry.js";
import type { Unit } from "./unit.js";

/** @param lineage the variable's entry, and then those that it completes */
export function compilationOf(lineage: readonly Entry[]): Compilation | undefined {
  const unit = lineage[0]?.unit;
  if (!unit) return undefined;
  const producer = unit.root.text(Attribute.producer);
  // Clang has a separate declaration for class members alone, and states the value of numbers alone.
  const mayHoldValue = (declaration: Entry): boolean =>
    !producer?.startsWith("GNU") ||
    declaration.has(Attribute.constValue) ||
    declaration.has(Attribute.constExpr);
  return {
    producer,
    isLinkTime: unit.source() === undefined,
    hasCode: unit.root.has(Attribute.ranges) || codeRanges(unit.root).some(([start, end]) => end > start),
    mayDeclareValue: lineage.some((entry) => entry.abbreviation.isDeclaration && mayHoldValue(entry)),
  };
}

/** The lines of a file that have instructions in the program. */
export function linesWithCode(units: readonly Unit[], file: string): Set<number> {
  const lines = new Set<number>();
  for (const unit of units) {
    const table = unit.lineTable();
    if (!table?.files().includes(file)) continue;
    for (const { rows } of table.sequences().filter(({ start }) => !isTombstone(start))) {
      for (const row of rows) if (table.files()[row.file] === file) lines.add(row.line);
    }
  }
  return lines;
}
