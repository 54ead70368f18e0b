import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { parse } from "../../../grammars/script/parse.js";
import { errorAt, type Position } from "../../../grammars/script/source.js";
import type { Contents, Include } from "../../../grammars/script/syntax.js";
import { unique } from "../../util/collections.js";
import { LIMITS } from "../../util/limits.js";
import { grouped, roundedBytes } from "../../util/numbers.js";

export type CommandList = "script" | "memoryCommands" | "sectionsCommands" | "outputSectionCommands";

/** Finds, reads and parses the files of one script, within the limits. */
export class ScriptFiles {
  readonly paths = new Set<string>();
  readonly warnings: string[] = [];
  private readonly searchPaths: Set<string>;
  private readonly open: string[] = [];
  private includes = 0;
  private characters = 0;

  constructor(
    private readonly readText: (path: string) => string,
    searchPaths: string[],
  ) {
    this.searchPaths = new Set(searchPaths);
  }

  addSearchPath(folder: string, at: Position): void {
    if (this.searchPaths.add(folder).size > LIMITS.searchFolders) {
      throw errorAt(at, `there are more than ${LIMITS.searchFolders} folders to search`);
    }
  }

  /** The file counts as open while `visit` runs, which is how a cycle shows. */
  read<K extends CommandList>(path: string, contents: K, visit: (commands: Contents[K]) => void): void {
    const source = { file: path, text: this.readText(path).replace(/^\uFEFF/, "") };
    this.characters += source.text.length;
    if (this.characters > LIMITS.scriptBytes) {
      throw errorAt(
        { source, offset: 0 },
        `the script, with all that it includes, is over ${roundedBytes(LIMITS.scriptBytes)}`,
      );
    }
    const { tree, warnings } = parse(source, contents);
    this.paths.add(path);
    this.warnings.push(...warnings);
    this.open.push(path);
    visit(tree);
    this.open.pop();
  }

  include<K extends CommandList>(
    include: Include,
    contents: K,
    visit: (commands: Contents[K]) => void,
  ): void {
    const path = this.find(include);
    const first = this.open.findIndex((open) => resolve(open) === resolve(path));
    if (first >= 0) {
      throw errorAt(include.at, `INCLUDE cycle: ${[...this.open.slice(first), path].join(" includes ")}`);
    }
    if (this.open.length > LIMITS.includeDepth) {
      throw errorAt(include.at, `INCLUDE is nested more than ${LIMITS.includeDepth} deep`);
    }
    if (++this.includes > LIMITS.includeCount) {
      throw errorAt(include.at, `the script includes files more than ${grouped(LIMITS.includeCount)} times`);
    }
    this.read(path, contents, visit);
  }

  /**
   * ld looks in the current folder and the search paths. The including file's folder comes last, so that
   * it never hides the file that ld would take.
   */
  private find({ file, at }: Include): string {
    const folders = unique([".", ...this.searchPaths, dirname(at.source.file)]);
    const candidates = isAbsolute(file) ? [file] : folders.map((folder) => join(folder, file));
    const path = candidates.find((candidate) => existsSync(candidate) && statSync(candidate).isFile());
    if (path !== undefined) return path;
    const searched = isAbsolute(file) ? "" : ` in ${folders.join(", ")}`;
    throw errorAt(
      at,
      `cannot find the included file ${file}${searched}`,
      "Name its folder with -L DIR, as the link does.",
    );
  }
}
