// The script's input patterns as the map repeats them, so that no script is needed.
import type { InputSection, MapSyntax, OutputSection, Pattern } from "../../../grammars/map/syntax.js";
import {
  type InputSectionName,
  matchesDescription,
  parseInputDescription,
} from "../../formats/script/patterns.js";
import type { InputDescription, ScriptLocation } from "../../formats/script/types.js";
import { lazy, oncePer } from "../../util/lazy.js";
import type { Firmware } from "../firmware.js";
import { splitArchiveMember } from "../input-files.js";
import { isToolchainSection } from "../section-kinds.js";
import { isStandardStoredInput } from "../section-names.js";
import { isSlip } from "./names.js";

export interface MapPattern {
  text: string;
  statement: Pattern;
  output: OutputSection;
  /** The input sections that it took, without the empty ones. */
  caught: InputSection[];
  description: () => InputDescription | undefined;
}

export const patternsOf: (map: MapSyntax) => readonly MapPattern[] = oncePer((map: MapSyntax) => {
  const patterns: MapPattern[] = [];
  for (const output of map.outputSections) {
    for (const statement of output.statements) {
      const last = patterns.at(-1);
      if (statement.kind === "pattern") {
        const { text } = statement;
        patterns.push({
          text,
          statement,
          output,
          caught: [],
          description: lazy(() => parseInputDescription(text)),
        });
      } else if (statement.kind === "input" && statement.size > 0 && last?.output === output) {
        last.caught.push(statement);
      }
    }
  }
  return patterns;
});

export function inputName(section: string, file: string): InputSectionName {
  const { object, archive } = splitArchiveMember(file);
  return { section, file: object, archive };
}

export function takes(pattern: MapPattern, input: InputSectionName): boolean {
  const description = pattern.description();
  return !!description && matchesDescription(description, input);
}

/** The pattern that places an input section, or would have; none for an orphan. */
export function patternFor(
  map: MapSyntax,
  { name, file }: { name: string; file: string },
): MapPattern | undefined {
  const input = inputName(name, file);
  return patternsOf(map).find((pattern) => takes(pattern, input));
}

export function discards(pattern: MapPattern | undefined): boolean {
  return pattern?.output.name === "/DISCARD/";
}

export function sectionGlobsOf(pattern: MapPattern): string[] {
  return pattern.description()?.sections.map((section) => section.pattern) ?? [];
}

/** A pattern that catches nothing, and that was probably written for the section. */
export function patternNearlyNaming(map: MapSyntax, section: string): MapPattern | undefined {
  const stemOf = (name: string): string => name.replace(/^[._]+|[.*]+$/g, "");
  const stem = stemOf(section);
  return patternsOf(map).find(
    (pattern) =>
      pattern.caught.length === 0 &&
      !discards(pattern) &&
      sectionGlobsOf(pattern)
        .filter((glob) => !isToolchainSection(glob) && !isStandardStoredInput(glob))
        .map(stemOf)
        .some((other) => other === stem || stem.startsWith(`${other}.`) || isSlip(stem, other)),
  );
}

/** Where the script has the pattern, if the script is at hand. */
export function scriptLocationOf(firmware: Firmware, pattern: MapPattern): ScriptLocation | undefined {
  const globs = sectionGlobsOf(pattern).join(" ");
  return firmware
    .script()
    ?.sections.filter(({ name }) => name === pattern.output.name)
    .flatMap(({ inputs }) => inputs)
    .find(
      ({ file, sections }) =>
        file.pattern === pattern.description()?.file.pattern &&
        sections.map((each) => each.pattern).join(" ") === globs,
    )?.location;
}
