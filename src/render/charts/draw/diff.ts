// The chart of a diff: the regions, then the files and symbols that changed in flash, then those in RAM.
import { shortName } from "../../../formats/demangle/demangle.js";
import type { Change, Diff, SymbolChange } from "../../../results/compare/types.js";
import { groupBy, sumBy } from "../../../util/collections.js";
import { lines } from "../../../util/lists.js";
import { bytes, counted } from "../../../util/numbers.js";
import { baseName } from "../../../util/paths.js";
import { changeText, diffTitle, findingCounts, shortNames } from "../../figures/captions.js";
import { type Memory, MEMORY_NAMES } from "../../figures/size-tree.js";
import { moveText, stackChangeText } from "../../views/diff-words.js";
import { type Bar, type BarList, barPanels } from "./bars.js";
import { drawSheet, type Panel } from "./sheet.js";
import { BLUE, MUTED, VERMILION } from "./style.js";

type NamedChange = Change &
  Pick<SymbolChange, "name" | "inlinedInto" | "mayBeInlined" | "movedFrom" | "movedTo">;

const MOST_REGIONS = 16;
const MOST_ROWS = { flash: { files: 8, symbols: 15 }, ram: { files: 5, symbols: 8 } };
const LEGEND = [
  { label: "shrank", colour: BLUE },
  { label: "grew", colour: VERMILION },
];

function outcomeOf({ before, after, inlinedInto, mayBeInlined, movedFrom, movedTo }: NamedChange): string {
  if (movedFrom !== undefined || movedTo !== undefined) return "moved";
  if (after === 0) return inlinedInto?.length ? "inlined" : mayBeInlined ? "inlined or gone" : "gone";
  return before === 0 ? "new" : `now ${bytes(after)}`;
}

/** The `most` largest changes, and one bar for the rest. */
function barsOf(changes: readonly NamedChange[], most: number): Bar[] {
  const changed = changes
    .filter(({ delta }) => delta !== 0)
    .sort((a, b) => Math.abs(b.delta) - Math.abs(a.delta));
  const rest = changed.length > most + 1 ? changed.splice(most) : [];
  const bars = changed.map((change) => ({
    name: change.name,
    size: change.delta,
    figures: [{ text: changeText(change.delta) }, { text: outcomeOf(change), colour: MUTED }],
    colour: change.delta > 0 ? VERMILION : BLUE,
  }));
  if (rest.length === 0) return bars;
  const delta = sumBy(rest, (change) => change.delta);
  const name = `[${counted(rest.length, "other")}]`;
  return [
    ...bars,
    {
      name,
      size: delta,
      figures: [{ text: changeText(delta) }, { text: "in all", colour: MUTED }],
      colour: MUTED,
    },
  ];
}

/** A chart has room for a class and its member, but not for the namespaces before them. */
function labelOf(name: string): string {
  return shortName(name).replace(/^(?:\w+::)+(?=\w+(?:<[^<>]*>)?::)/, "");
}

/** Namesakes are told apart by their section, or failing that by their object. */
function distinctSymbols(symbols: readonly SymbolChange[]): NamedChange[] {
  return [...groupBy(symbols, ({ name }) => name).values()].flatMap((namesakes) => {
    if (namesakes.length === 1) return namesakes.map((symbol) => ({ ...symbol, name: labelOf(symbol.name) }));
    const sectionsDiffer = new Set(namesakes.map(({ section }) => section)).size === namesakes.length;
    return namesakes.map((symbol) => ({
      ...symbol,
      name: `${labelOf(symbol.name)} in ${sectionsDiffer ? symbol.section : baseName(symbol.object ?? symbol.section)}`,
    }));
  });
}

/** Initialised data is in both memories, and so in both lists. */
function memoryLists({ sections, components, symbols }: Diff, memory: Memory): BarList[] {
  const fileNames = shortNames(components.map(({ name }) => name));
  const files = components.map((file) => ({
    ...file[memory],
    mayBeInlined: file.mayBeInlined,
    name: fileNames.get(file.name) ?? file.name,
  }));
  const held = sections.filter(
    (section) => (memory === "flash" ? section.loadMemory : section.memory) === memory,
  );
  const names = new Set(held.map(({ name }) => name));
  const own = distinctSymbols(symbols.filter(({ section }) => names.has(section)));
  return [
    { heading: `${MEMORY_NAMES[memory]}, by file`, bars: barsOf(files, MOST_ROWS[memory].files) },
    { heading: `${MEMORY_NAMES[memory]}, by symbol`, bars: barsOf(own, MOST_ROWS[memory].symbols) },
  ];
}

function panelsOf(diff: Diff): Panel[] {
  const lists = [
    { heading: "Regions", bars: barsOf(diff.regions, MOST_REGIONS) },
    ...memoryLists(diff, "flash"),
    ...memoryLists(diff, "ram"),
  ].filter(({ bars }) => bars.length > 0);
  const [first, ...others] = barPanels(lists, "changes");
  return first
    ? [{ ...first, legend: LEGEND }, ...others]
    : [{ heading: "No region, file or symbol changed in size." }];
}

export function drawDiff(diff: Diff): Uint8Array {
  const { totals, contents = totals, stack, findings, moves = [], warnings } = diff;
  const total = (name: string, { after, delta }: Change): string =>
    `${name} ${bytes(after)} (${changeText(delta)})`;
  const facts = lines(
    total("Flash", contents.flash),
    total("RAM", contents.ram),
    findings.added.length > 0 && `New findings: ${findingCounts(findings.added)}`,
  );
  const head = {
    title: diffTitle(diff),
    subtitle: facts.join("  ·  "),
    warnings: [...moves.map(moveText), ...warnings],
  };
  return drawSheet(head, [
    ...panelsOf(diff),
    ...(stack ? [{ heading: `Stack: ${stackChangeText(stack)}` }] : []),
  ]);
}
