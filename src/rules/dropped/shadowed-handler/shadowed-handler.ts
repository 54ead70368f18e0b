import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel } from "../../../model/input-files.js";
import { ownArchives, suppliesNothing, unextractedMembers } from "../../../model/link/linked-files.js";
import { sourceName } from "../../../model/link/names.js";
import { globalsOf, isFunction, isStrongDefinition, ownGlobals } from "../../../model/link/object-symbols.js";
import type { ObjectFile } from "../../../model/object-files.js";
import { firstOfEach } from "../../../util/collections.js";
import { lines, listed } from "../../../util/lists.js";
import { bytes } from "../../../util/numbers.js";
import { baseName } from "../../../util/paths.js";
import type { Baseline, Problem, Rule } from "../../rule.js";
import { LINK_THE_MEMBER } from "../advice.js";
import { isHandlerName } from "../handler-names.js";
import { defaultHandlers } from "./default-handlers.js";
import { misnamed } from "./misnamed.js";

function leftInArchive(firmware: Firmware, member: ObjectFile): Problem[] {
  const defaults = defaultHandlers(firmware);
  const defined = globalsOf(member).filter(isStrongDefinition);
  const handlers = defined.flatMap(({ name }) => defaults.get(name) ?? []);
  if (handlers.length === 0) return [];
  // A member that offers more than handlers is a driver, which is rightly left out when the program does not use it.
  const isDriver = defined.some(
    (symbol) => isFunction(symbol) && !defaults.has(symbol.name) && !isHandlerName(symbol.name),
  );
  const feedsProgram = globalsOf(member).some(
    ({ name, state }) =>
      state === "undefined" &&
      ownGlobals(firmware)
        .get(name)
        ?.some(
          (other) =>
            other.object.archive === undefined &&
            other.state !== "undefined" &&
            other.kind !== "function" &&
            !other.weak,
        ),
  );
  if (isDriver && !feedsProgram && !suppliesNothing(firmware, member.archive ?? "")) return [];
  return handlers.map(({ symbol, evidence }) => ({
    subject: demangle(symbol),
    severity: isDriver || !isHandlerName(sourceName(symbol).bare) ? "warning" : "error",
    message: `the real ${demangle(symbol)} is not linked, so the weak default runs instead`,
    evidence: [
      `${fileLabel(member.name)} defines it, but the linker does not search an archive for a name that already has a weak definition`,
      evidence,
    ],
    fix: LINK_THE_MEMBER,
  }));
}

function lostSince(firmware: Firmware, { report }: Baseline): Problem[] {
  return report.symbols.flatMap(({ name, aliases, size, kind, object }) => {
    const handler =
      kind === "function" && aliases.length === 0 ? defaultHandlers(firmware).get(name) : undefined;
    if (!handler?.isAlias) return [];
    return {
      subject: name,
      severity: "warning",
      message: `${name} had its own code in the baseline, but is now the default handler`,
      evidence: lines(
        `it had ${bytes(size)}${object === undefined ? "" : ` in ${fileLabel(object)}`}`,
        handler.evidence,
      ),
      fix: `link the file that defines it again; if it is in an archive, ${LINK_THE_MEMBER}`,
    };
  });
}

/** All that a map alone can say of a handler in an archive. */
function idleArchives(firmware: Firmware): Problem[] {
  const idle = ownArchives(firmware).filter(
    (archive) => suppliesNothing(firmware, archive) && firmware.objects.absence(archive) !== undefined,
  );
  if (idle.length === 0 || defaultHandlers(firmware).size === 0) return [];
  const names = listed(idle.map(baseName));
  return [
    {
      subject: names,
      severity: "info",
      message: `the linker took nothing from ${names}; if there is an interrupt handler or a self-registering object there, it is not in the image`,
      evidence: [
        "the build has weak default handlers, and the linker does not search archives for the real ones",
      ],
      fix: "pass --objects DIR, so that fwlens can look inside the archives",
    },
  ];
}

export const shadowedHandler: Rule = {
  name: "shadowed-handler",
  summary: "A weak default runs instead of the real handler",
  severity: "error",
  check({ firmware, baseline }) {
    const problems = [
      ...misnamed(firmware),
      ...(defaultHandlers(firmware).size > 0 ? unextractedMembers(firmware) : []).flatMap((member) =>
        leftInArchive(firmware, member),
      ),
      ...(baseline ? lostSince(firmware, baseline) : []),
      ...idleArchives(firmware),
    ];
    return firstOfEach(problems, ({ subject }) => subject);
  },
};
