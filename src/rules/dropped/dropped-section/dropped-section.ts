import type { DiscardedSection } from "../../../../grammars/map/syntax.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel, isLtoTemporary } from "../../../model/input-files.js";
import { ownObjects } from "../../../model/link/linked-files.js";
import { symbolsIn } from "../../../model/link/object-symbols.js";
import { discards, scriptLocationOf } from "../../../model/link/script-patterns.js";
import { unique } from "../../../util/collections.js";
import { firstLines, lines, listed } from "../../../util/lists.js";
import { bytes } from "../../../util/numbers.js";
import type { Problem, Rule } from "../../rule.js";
import { type Loss, lossesOf } from "./losses.js";
import { type Verdict, verdictOf } from "./verdicts.js";

function namesIn(firmware: Firmware, { name, file }: DiscardedSection): string[] {
  if (isLtoTemporary(file)) {
    const placed = ownObjects(firmware).flatMap(({ lto }) => lto?.placedVariables() ?? []);
    return placed.flatMap(({ section, symbol }) => (section === name ? (symbol ?? []) : []));
  }
  const object = firmware.objects.get(file);
  const section = object?.elf.section(name);
  return object && section ? symbolsIn(object, section).map((symbol) => symbol.name) : [];
}

function describe(firmware: Firmware, section: DiscardedSection): string {
  const names = namesIn(firmware, section).map(demangle);
  const contents = names.length > 0 ? `: ${listed(names)}` : "";
  return `the linker discarded ${section.name} (${bytes(section.size)}) from ${fileLabel(section.file)}${contents}`;
}

function problemOf(
  { firmware, sections, name, pattern }: Loss,
  { severity, what, reason }: Verdict,
): Problem {
  const subject = pattern && unique(sections.map((each) => each.name)).length > 1 ? pattern.text : name;
  const glob = sections.every((each) => each.name === name) ? name : `${name}*`;
  const keep = pattern
    ? `write KEEP(${pattern.text}) in the script; the attribute \`used\` has no effect on the linker`
    : `add KEEP(*(${glob})) to the script, or link with -Wl,-u,SYMBOL for a global symbol in it`;
  return {
    subject,
    severity,
    message: `--gc-sections removed ${what} ${subject}`,
    evidence: lines(reason, ...firstLines(sections, (section) => describe(firmware, section))),
    fix: severity === "error" ? keep : `if it must be in the image, ${keep}`,
    location: pattern && scriptLocationOf(firmware, pattern),
  };
}

export const droppedSection: Rule = {
  name: "dropped-section",
  summary: "--gc-sections removed a table or other data in a custom section, because KEEP is missing",
  severity: "error",
  check({ firmware }) {
    return (firmware.map ? lossesOf(firmware, firmware.map) : []).flatMap((loss) => {
      const verdict = discards(loss.pattern) ? undefined : verdictOf(loss);
      return verdict ? [problemOf(loss, verdict)] : [];
    });
  },
};
