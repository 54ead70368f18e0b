// A build in; the globals that are used before they are constructed out.
import { type Construction, type EarlyUse, earlyUsesOf } from "../../analysis/runtime/constructions.js";
import type { Firmware } from "../../model/firmware.js";
import { nameOf, piecesNamed } from "../../model/lookup.js";
import { locationOf, shortFileName } from "../../model/places.js";
import { leading, lines } from "../../util/lists.js";
import { grouped, hex } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";
import { lineOf, nameAt } from "./places.js";

function initialiserText({ file }: Construction): string {
  return file === undefined ? "an earlier constructor" : `the initialiser of ${shortFileName(file)}`;
}

/** An empty object takes no memory, but the compiler names a file's initialiser after its first global. */
function usersOf(firmware: Firmware, { user, by }: EarlyUse): string[] {
  if (user) return [nameOf(user)];
  if (by.builds.length > 0) return by.builds.map(nameOf);
  const [, first] = /^_GLOBAL__sub_I_(\w+)$/.exec(by.name ?? "") ?? [];
  const isFunction = piecesNamed(firmware, first ?? "").some(({ kind }) => kind === "function");
  return first === undefined || isFunction || first.startsWith("_Z") ? [] : [first];
}

function valueText(value: number | undefined): string {
  return value === undefined ? "another value" : value < 0x1000000 ? grouped(value) : hex(value);
}

function problemOf(firmware: Firmware, use: EarlyUse): Problem {
  const { global, by, builder, kind, before, after } = use;
  const name = nameOf(global);
  const users = usersOf(firmware, use);
  const user = users.length > 0 ? `the constructor of ${leading(users, String)}` : initialiserText(by);
  const place = use.start > global.address ? `${name} at offset ${use.start - global.address}` : name;
  // avr-gcc rejects the attribute.
  const priority = firmware.target.architecture === "avr" ? "" : " or __attribute__((init_priority(200)))";
  const isProven = use.isObject && use.isCertain && before !== undefined && after !== undefined;
  return {
    subject: name,
    severity: isProven ? "error" : "warning",
    message: `${user} uses ${name} before ${name} is constructed`,
    evidence: lines(
      by.file !== undefined &&
        builder.file !== undefined &&
        `${initialiserText(by)} runs before that of ${shortFileName(builder.file)}`,
      `${nameAt(firmware, use.site)} ${kind === "read" ? "reads" : "writes"} ${place}`,
      `its constructor then changes that from ${valueText(before)} to ${valueText(after)}`,
    ),
    fix: `construct ${name} first: make it a static in a function that returns it, or give it a constexpr constructor${priority}`,
    location: lineOf(firmware, use.site) ?? locationOf(firmware, global),
  };
}

export const initOrder: Rule = {
  name: "init-order",
  summary: "A constructor uses a global of another file whose own constructor runs later",
  severity: "error",
  check: ({ firmware }) => earlyUsesOf(firmware).map((use) => problemOf(firmware, use)),
};
