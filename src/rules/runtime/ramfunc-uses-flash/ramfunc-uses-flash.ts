// A Cortex-M build in; the functions in RAM that call or read flash out.
import type { Routine } from "../../../analysis/code/program.js";
import { codeOf } from "../../../analysis/runtime/code.js";
import type { Access } from "../../../analysis/runtime/trace/activity.js";
import { constantPart } from "../../../analysis/runtime/trace/values.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { firstOfEach } from "../../../util/collections.js";
import { firstLines, leading } from "../../../util/lists.js";
import { counted, hex } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { lineOf, nameAt } from "../places.js";
import { type FlashUse, RamCode } from "./flash-uses.js";

const MOVE = "put what it calls and reads in RAM too, or inline it";
/** For the calls that the compiler adds by itself. */
const HINTS: [callee: RegExp, hint: string][] = [
  [/^(?:__aeabi_)?mem/, "replace memcpy and memset by loops over volatile bytes"],
  [/^__gnu_thumb1_case|^unnamed/, "compile with -fno-jump-tables, if it has a switch"],
  [
    /^__\w*(?:div|mod|mul|aeabi_[dfl])/,
    "the compiler calls a helper for a division or for floating point, so compute that before the command",
  ],
];

function useText(firmware: Firmware, { kind, user, piece, veneer }: FlashUse): string {
  const what = `${nameAt(firmware, piece.address)} in flash at ${hex(piece.address)}`;
  return `${demangle(user.name)} ${kind === "call" ? "calls" : "reads"} ${what}${veneer ? `, through the veneer ${veneer.name}` : ""}`;
}

function driverProblem(
  firmware: Firmware,
  routine: Routine,
  command: Access,
  all: readonly FlashUse[],
): Problem {
  const name = demangle(routine.name);
  const uses = firstOfEach(all, ({ piece }) => piece);
  const names = uses.map(({ piece }) => nameAt(firmware, piece.address));
  return {
    subject: name,
    severity: "warning",
    message: `${name} runs in RAM, but uses ${leading(names, String)} in flash while the flash may be busy`,
    evidence: [
      `${name} is in RAM at ${hex(routine.start)}; it writes to ${hex(constantPart(command.address)?.address ?? 0)}, which may start an erase or a write`,
      ...firstLines(uses, (use) => useText(firmware, use)),
    ],
    fix: [
      MOVE,
      ...HINTS.flatMap(([callee, hint]) => (names.some((each) => callee.test(each)) ? hint : [])),
    ].join("; "),
    location: lineOf(firmware, uses[0]?.site ?? command.site),
  };
}

function speedProblem(firmware: Firmware, users: readonly FlashUse[][]): Problem {
  return {
    subject: "functions in RAM",
    severity: "info",
    message: `${counted(users.length, "function in RAM uses", "functions in RAM use")} code or data in flash`,
    evidence: firstLines(users, (uses) => {
      const targets = firstOfEach(uses, ({ piece }) => piece);
      return `${demangle(uses[0]?.user.name ?? "")} uses ${leading(targets, ({ piece }) => nameAt(firmware, piece.address))}`;
    }),
    fix: `do nothing if they are in RAM only for speed; if one must run while the flash is busy, ${MOVE}`,
  };
}

export const ramfuncUsesFlash: Rule = {
  name: "ramfunc-uses-flash",
  summary: "A function that was put in RAM calls or reads flash",
  severity: "warning",
  check({ firmware }) {
    const program = firmware.target.architecture === "arm" ? codeOf(firmware) : undefined;
    const inRam = new Set(
      firmware.sections.flatMap(({ memory, elf }) => (memory === "ram" && elf ? elf : [])),
    );
    if (!program || firmware.sections.every(({ memory }) => memory !== "flash")) return [];
    const code = new RamCode(firmware, program);
    const routines = program.routines.filter(
      ({ section, start }) => inRam.has(section) && program.destination(start) === start,
    );
    const drivers = routines.flatMap((routine) => {
      const busy = code.usesWhileBusy(routine);
      return busy ? { routine, ...busy } : [];
    });
    const reported = new Set(drivers.flatMap(({ uses }) => uses.map(({ user }) => user)));
    const others = routines
      .filter((routine) => !reported.has(routine))
      .map((routine) => code.usesOf(routine))
      .filter((uses) => uses.length > 0);
    return [
      ...drivers.map(({ routine, command, uses }) => driverProblem(firmware, routine, command, uses)),
      ...(others.length > 0 ? [speedProblem(firmware, others)] : []),
    ];
  },
};
