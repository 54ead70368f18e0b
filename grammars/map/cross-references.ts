import type { CrossReference } from "./syntax.js";

const PLUGIN_MARK = " (symbol from plugin)";

export function withoutPluginMark(text: string): { file: string; fromPlugin: boolean } {
  const fromPlugin = text.endsWith(PLUGIN_MARK);
  return { file: fromPlugin ? text.slice(0, -PLUGIN_MARK.length) : text, fromPlugin };
}

function lastWord(text: string): string {
  return text.slice(text.lastIndexOf(" ") + 1);
}

/**
 * Where the symbol ends. A long one is followed by a single space, and both it and the file may hold more.
 * @param spacedEnds the last words of the known files that hold a space
 */
function symbolEnd(row: string, knownFiles: ReadonlySet<string>, spacedEnds: ReadonlySet<string>): number {
  const padding = row.indexOf("  ");
  if (padding >= 0 && padding < 50) return padding;
  const { file: rest } = withoutPluginMark(row);
  const word = lastWord(rest);
  if (!spacedEnds.has(word)) return rest.length - word.length - 1;
  for (let space = rest.indexOf(" ", 40); space >= 0; space = rest.indexOf(" ", space + 1)) {
    if (knownFiles.has(rest.slice(space + 1))) return space;
  }
  return rest.lastIndexOf(" ");
}

/** Splits runs of rows, which the lexer has checked, into their two columns. */
export function splitCrossReferences(
  runs: readonly string[],
  knownFiles: ReadonlySet<string>,
): CrossReference[] {
  const table: CrossReference[] = [];
  const spacedEnds = new Set([...knownFiles].filter((file) => file.includes(" ")).map(lastWord));
  for (const run of runs) {
    for (const line of run.slice(0, -1).split("\n")) {
      const row = line.trimEnd();
      const end = row.startsWith(" ") ? 0 : symbolEnd(row, knownFiles, spacedEnds);
      if (end > 0) table.push({ symbol: row.slice(0, end), files: [] });
      table.at(-1)?.files.push(withoutPluginMark(row.slice(end).trimStart()));
    }
  }
  return table;
}
