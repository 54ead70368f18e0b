// An AVR build in; the data that is read from the wrong memory out.
import { imageOf } from "../../analysis/code/image.js";
import { textAt } from "../../analysis/runtime/code.js";
import { type Misread, misreadsOf } from "../../analysis/runtime/misreads.js";
import { demangle } from "../../formats/demangle/demangle.js";
import { AVR_RAM_BASE } from "../../model/avr/address-space.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { firstOfEach, groupBy } from "../../util/collections.js";
import { firstLines } from "../../util/lists.js";
import { hex } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";
import { lineOf, quoted } from "./places.js";

const WORDS = {
  "flash-as-ram": {
    fault: "is in flash, but the code reads it from RAM",
    read: "from RAM, with ld",
    fix: "read it with pgm_read_byte, pgm_read_word or memcpy_P, and pass it only to _P functions; or remove PROGMEM",
  },
  "ram-as-flash": {
    fault: "is in RAM, but the code reads it from flash",
    read: "from flash, with lpm",
    fix: "put it in flash with PROGMEM, or PSTR for a string; or read it without pgm_read_* and the _P functions",
  },
  "beyond-64k": {
    fault: "lies above 64 KiB of flash, but the code reads it with a 16-bit address",
    read: "with lpm; that sees only the first 64 KiB",
    fix: "read it with pgm_read_byte_far(pgm_get_far_address(...)), or move the large tables behind it",
  },
};

/** `PSTR` and `F` make a static variable with this name. */
function hasOwnName(piece: Piece): boolean {
  return isNamed(piece) && !/(?:^|::)__c\b/.test(nameOf(piece));
}

function textOf(firmware: Firmware, { piece, use }: Misread): string {
  const address = piece.section.memory === "ram" ? AVR_RAM_BASE + use.address : piece.address;
  const text = firmware.elf && textAt(imageOf(firmware.elf), address);
  return text === undefined ? "a string" : quoted(text);
}

/** Strings have no name, so they go by the table or the function that names them. */
function subjectOf({ piece, use }: Misread): string {
  if (hasOwnName(piece)) return nameOf(piece);
  return use.holder ? nameOf(use.holder) : demangle(use.user.name);
}

function readText(firmware: Firmware, misread: Misread): string {
  const { kind, piece, use } = misread;
  const what = `${hasOwnName(piece) ? nameOf(piece) : textOf(firmware, misread)} (${hex(use.address, 4)})`;
  const source = use.holder ? ` from ${nameOf(use.holder)}` : "";
  const user = demangle(use.user.name);
  return use.callee
    ? `${user} passes ${what}${source} to ${demangle(use.callee.name)}, which reads it ${WORDS[kind].read}`
    : `${user} ${source ? `takes ${what}${source}, and reads it` : `reads ${what}`} ${WORDS[kind].read}`;
}

function problemOf(firmware: Firmware, misreads: readonly Misread[]): Problem[] {
  const first = misreads.find(({ isProven }) => isProven) ?? misreads[0];
  if (!first) return [];
  const { kind, piece, use, isProven } = first;
  const subject = subjectOf(first);
  const crosses = kind === "beyond-64k" && piece.address < 0x10000;
  const what = hasOwnName(piece)
    ? `${crosses ? "a part of " : ""}${subject}`
    : `a string ${use.holder ? "that is listed in" : "in"} ${subject}`;
  const reads = firstOfEach(
    misreads,
    (each) =>
      `${each.use.user.start} ${each.use.callee?.start} ${hasOwnName(each.piece) || each.use.address}`,
  );
  return [
    {
      subject,
      severity: isProven ? "error" : "warning",
      message: `${what} ${WORDS[kind].fault}`,
      evidence: [
        ...firstLines(reads, (each) => readText(firmware, each)),
        ...(kind === "beyond-64k"
          ? [`${subject} is at ${hex(piece.address, 5)} to ${hex(piece.address + piece.size, 5)}`]
          : []),
      ],
      fix: WORDS[kind].fix,
      location: lineOf(firmware, use.site),
    },
  ];
}

export const progmemAccess: Rule = {
  name: "progmem-access",
  summary:
    "AVR code reads flash data from RAM, RAM data from flash, or data above 64 KiB with a 16-bit address",
  severity: "error",
  check({ firmware }) {
    const groups = groupBy(misreadsOf(firmware), (misread) => `${misread.kind} ${subjectOf(misread)}`);
    return [...groups.values()].flatMap((misreads) => problemOf(firmware, misreads));
  },
};
