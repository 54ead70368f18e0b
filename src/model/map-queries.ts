import type {
  Assignment,
  CrossReference,
  InputSection,
  MapSyntax,
  OutputSection,
} from "../../grammars/map/syntax.js";
import { concatenate } from "../util/collections.js";
import { oncePer } from "../util/lazy.js";

export const inputsOf: (section: OutputSection) => readonly InputSection[] = oncePer(
  (section: OutputSection) => section.statements.filter((statement) => statement.kind === "input"),
);

/** Those of all output sections, in the map's order. */
export const allInputs: (map: MapSyntax) => readonly InputSection[] = oncePer((map: MapSyntax) =>
  concatenate(map.outputSections.map(inputsOf)),
);

/** The script does not name it: ld made it for input sections that no pattern took. */
export function isOrphan(section: OutputSection): boolean {
  return inputsOf(section).length > 0 && !section.statements.some(({ kind }) => kind === "pattern");
}

/** Every assignment and ASSERT of the script, in its order. */
export const assignmentsOf: (map: MapSyntax) => readonly Assignment[] = oncePer((map: MapSyntax) =>
  map.outputSections
    .flatMap(({ statements }) => statements.filter((statement) => statement.kind === "assignment"))
    .concat(map.assignments)
    .sort((a, b) => a.offset - b.offset),
);

/** The symbols that the script defines, with their last values. */
export const scriptSymbolsOf: (map: MapSyntax) => ReadonlyMap<string, number> = oncePer((map: MapSyntax) => {
  const symbols = new Map<string, number>();
  for (const { target, value } of assignmentsOf(map)) {
    if (target !== undefined && target !== "." && value !== undefined) symbols.set(target, value);
  }
  return symbols;
});

/** By the symbol as ld printed it, which is mangled or not according to its options. Empty without `--cref`. */
export const crossReferencesOf: (map: MapSyntax) => ReadonlyMap<string, CrossReference> = oncePer(
  (map: MapSyntax) => new Map(map.crossReferences?.map((entry) => [entry.symbol, entry])),
);
