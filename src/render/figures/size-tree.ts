// Symbols go in, and the tree that a treemap draws comes out: the bytes of one memory, nested by their origin.
import { hasPassingName } from "../../model/input-files.js";
import { groupBy, sumBy } from "../../util/collections.js";
import { type Folder, folderOf, folderTree, OWN_FILES } from "../../util/folder-tree.js";
import { oncePerValue } from "../../util/lazy.js";
import { tidyPath } from "../../util/paths.js";
import { shortNamer } from "../../util/short-names.js";
import { hasName, scopeNodes } from "./scope-tree.js";
import {
  branch,
  type ChargedSymbol,
  type Memory,
  MEMORY_NAMES,
  type Portion,
  type SizeNode,
} from "./size-node.js";

export { type Memory, MEMORY_NAMES } from "./size-node.js";

/** The key of a portion's group; without one, it skips that level. */
type Level = (portion: Portion) => string | undefined;

const owner: Level = ({ symbol: { archive, object, source } }) =>
  archive ?? (object === undefined || hasPassingName(object) ? (source ?? object) : object);
const member: Level = ({ symbol: { archive, object } }) => (archive === undefined ? undefined : object);
const section: Level = ({ symbol }) => symbol.section;

/** Bytes that belong to no file go by what they are. */
function file(portion: Portion): string {
  const { symbol } = portion;
  return owner(portion) ?? (hasName(symbol) ? `[in ${symbol.section}]` : symbol.name);
}

function nodesOf(portions: readonly Portion[], [level, ...deeper]: readonly Level[]): SizeNode[] {
  if (!level) return scopeNodes(portions);
  const groups = groupBy(portions, level);
  const nameOf = shortNamer([...groups.keys()].filter((key) => key !== undefined));
  return [...groups].flatMap(([key, members]) => {
    const nodes = nodesOf(members, deeper);
    // A label such as `[fill]` is its own group, and its only member.
    return key === undefined || (nodes.length === 1 && nodes[0]?.name === key)
      ? nodes
      : branch(nameOf(key), nodes);
  });
}

function folderNodes(folders: readonly Folder<Portion>[]): SizeNode[] {
  const fileIn: Level = ({ source, symbol }) => source ?? symbol.object;
  return folders.flatMap(({ name, items, folders: inner }) => {
    if (name.startsWith("[") && name !== OWN_FILES) return nodesOf(items, [file]);
    const nodes = inner.length > 0 ? folderNodes(inner) : nodesOf(items, [fileIn]);
    return name === OWN_FILES || name === "." ? nodes : branch(name, nodes);
  });
}

/** As in `--by folder`: an archive is the folder of those members whose source is not known. */
function byFolder(portions: readonly Portion[]): SizeNode[] {
  const folderFor = oncePerValue((path: string) => (path.startsWith("[") ? path : folderOf(path)));
  const pathOf = (portion: Portion): string => {
    const { source, symbol } = portion;
    return source === undefined && symbol.archive !== undefined
      ? tidyPath(symbol.archive)
      : folderFor(source ?? file(portion));
  };
  const nodes = folderNodes(folderTree(portions, pathOf));
  return nodes.length === 1 && nodes[0]?.children.length ? nodes[0].children : nodes;
}

const GROUPINGS = {
  file: (portions) => nodesOf(portions, [file, member]),
  folder: byFolder,
  source: (portions) => nodesOf(portions, [(portion) => portion.source ?? file(portion)]),
  group: (portions) => nodesOf(portions, [({ symbol }) => symbol.group, file, member]),
  section: (portions) => nodesOf(portions, [section, owner, member]),
  namespace: scopeNodes,
} satisfies Record<string, (portions: readonly Portion[]) => SizeNode[]>;
export type Grouping = keyof typeof GROUPINGS;

function portionsOf(symbol: ChargedSymbol, memory: Memory, splitsInlined: boolean): Portion[] {
  const inlined = splitsInlined && symbol[memory] === symbol.size ? (symbol.inlined ?? []) : [];
  const own = { source: symbol.source, size: symbol[memory] - sumBy(inlined, ({ size }) => size) };
  return [own, ...inlined].filter(({ size }) => size > 0).map((part) => ({ symbol, ...part }));
}

export function sizeTree(symbols: readonly ChargedSymbol[], memory: Memory, grouping: Grouping): SizeNode {
  const splitsInlined = grouping === "folder" || grouping === "source";
  const portions = symbols.flatMap((symbol) => portionsOf(symbol, memory, splitsInlined));
  return branch(MEMORY_NAMES[memory], GROUPINGS[grouping](portions));
}
