import { shortLabel, shortNameOf } from "../../../analysis/graph/describe.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary } from "../../../model/input-files.js";
import { isNamed } from "../../../model/lookup.js";
import { locationOf } from "../../../model/places.js";
import type { Saving } from "../../../model/savings.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { firstLines, leading } from "../../../util/lists.js";
import { bytes } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { flashTables, isText, ramConstants, type RamPointers, ramPointers } from "./ram-constants.js";

/** Moving less than this may cost more in code than it frees, so no saving is stated. */
const WORTH_A_WARNING = 32;

const PSTR_STRING = /^__c\.\d|E3__c(?:_+\d+_?)?$/;

type Share = Saving & { bytes: number };

function costOf(savings: Share[]): Pick<Problem, "bytes" | "savings" | "severity"> {
  const total = sumBy(savings, (each) => each.bytes);
  return total >= WORTH_A_WARNING
    ? { bytes: total, savings, severity: "warning" }
    : { bytes: total, severity: "info" };
}

function pointersProblem(firmware: Firmware, tables: readonly RamPointers[], savings: Share[]): Problem[] {
  const [first] = tables;
  if (!first) return [];
  const cost = costOf(savings);
  const names = leading(tables, ({ table }) => shortNameOf(table));
  const targetsOf = ({ texts, targets }: RamPointers): string =>
    texts.length > 0
      ? leading(texts, (text) => JSON.stringify(text))
      : leading([...targets.keys()], (piece) => labelOf(firmware, piece));
  return [
    {
      subject: tables.length === 1 ? names : "PROGMEM tables",
      message: `PROGMEM puts only the pointers in ${names} into flash; the ${bytes(cost.bytes ?? 0)} that they point to are still in RAM`,
      evidence: [
        ...firstLines(tables, (each) => `${shortNameOf(each.table)} points to ${targetsOf(each)}`),
        "pgm_read_byte on one of these pointers would read wrong bytes, because it is a RAM address",
      ],
      fix: "declare each string or array as a separate PROGMEM variable, put their addresses in the table, and read them with pgm_read_byte",
      location: locationOf(firmware, first.table),
      ...cost,
    },
  ];
}

function nameIn(firmware: Firmware, piece: Piece, place: (file: string) => string): string {
  if (isNamed(piece)) return shortNameOf(piece);
  const file = piece.input?.file;
  return (isText(firmware, piece) ? "strings" : "constants") + (file === undefined ? "" : place(file));
}

function subjectOf(firmware: Firmware, piece: Piece): string {
  return nameIn(firmware, piece, (file) => ` of ${fileLabel(file)}`);
}

function labelOf(firmware: Firmware, piece: Piece): string {
  const label = nameIn(firmware, piece, (file) => (isLtoTemporary(file) ? "" : ` in ${shortLabel(file)}`));
  return isNamed(piece) ? label : label.replace(/^constants/, "unnamed data");
}

/** The map alone does not show what a table holds. */
function suspectTables(firmware: Firmware, savings: readonly Share[]): string[] {
  if (firmware.elf || firmware.lto) return [];
  const files = new Set(savings.filter(({ piece }) => !isNamed(piece)).map(({ piece }) => piece.input?.file));
  const tables = flashTables(firmware).filter(
    ({ input, symbol }) =>
      input && !PSTR_STRING.test(symbol) && files.has(input.file) && !firmware.objects.get(input.file),
  );
  return tables.length > 0
    ? [
        `the same file has PROGMEM on ${leading(tables, shortNameOf)}; PROGMEM on a table does not move the strings that it points to`,
      ]
    : [];
}

function constantsProblem(firmware: Firmware, savings: Share[]): Problem[] {
  const items = [...groupBy(savings, ({ piece }) => subjectOf(firmware, piece))]
    .flatMap(([subject, shares]) => {
      const piece = shares[0]?.piece;
      return piece
        ? { subject, label: labelOf(firmware, piece), piece, size: sumBy(shares, (each) => each.bytes) }
        : [];
    })
    .sort((a, b) => b.size - a.size);
  const [largest] = items;
  if (!largest) return [];
  const cost = costOf(savings);
  const hasSwitchTables = items.some(({ label }) => label.startsWith("CSWTCH"));
  return [
    {
      subject: items.length === 1 ? largest.subject : "constants",
      message: `${bytes(cost.bytes ?? 0)} of constants are in RAM: ${leading(items, ({ label }) => label)}`,
      evidence: [
        ...firstLines(items, ({ label, size }) => `${label}: ${bytes(size)}`),
        ...suspectTables(firmware, savings),
      ],
      fix: `mark tables PROGMEM or __flash, and wrap strings in PSTR() or F(); all code that reads them must then use the pgm_read_* or _P functions, which adds some flash${hasSwitchTables ? "; -fno-tree-switch-conversion removes the CSWTCH tables" : ""}`,
      location: locationOf(firmware, largest.piece),
      ...cost,
    },
  ];
}

export const constInRam: Rule = {
  name: "const-in-ram",
  summary: "Constants or strings occupy RAM on a classic AVR",
  severity: "warning",
  check({ firmware }) {
    const constants = ramConstants(firmware);
    if (constants.length === 0) return [];
    const tables = ramPointers(firmware, constants);
    const pointedTo = (piece: Piece): number =>
      Math.min(
        piece.size,
        sumBy(tables, ({ targets }) => targets.get(piece) ?? 0),
      );
    const shares = (amount: (piece: Piece) => number): Share[] =>
      constants
        .map((piece): Share => ({ piece, bytes: amount(piece), only: "ram" }))
        .filter((share) => share.bytes > 0);
    return [
      ...pointersProblem(firmware, tables, shares(pointedTo)),
      ...constantsProblem(
        firmware,
        shares((piece) => piece.size - pointedTo(piece)),
      ),
    ];
  },
};
