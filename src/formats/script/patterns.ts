import { parse } from "../../../grammars/script/parse.js";
import { appendTo } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { globMatcher, isGlob } from "../../util/glob.js";
import { oncePer } from "../../util/lazy.js";
import type { InputDescription, LinkerScript, NamePattern, ScriptInput, ScriptSection } from "./types.js";

export interface InputFile {
  /** The path as ld was given it, or the member's name in an archive. */
  file: string;
  archive?: string;
}

export interface InputSectionName extends InputFile {
  /** `COMMON` for common symbols. */
  section: string;
}

export interface Placement {
  section: ScriptSection;
  input: ScriptInput;
  /** False where INPUT_SECTION_FLAGS or ONLY_IF_RO/RW also has a say, which names cannot decide. */
  certain: boolean;
}

type Test<T> = (candidate: T) => boolean;

/** A description as a map prints it, such as `*nvm.o(.text*)`; undefined for any other text. */
export function parseInputDescription(text: string): InputDescription | undefined {
  if (!text.trimEnd().endsWith(")")) return undefined;
  try {
    const { tree, warnings } = parse({ file: "", text }, "inputSectionDescription");
    return warnings.length === 0 ? tree.description : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** Whether the names fit a description. An earlier description may still take the section first. */
export function matchesDescription(description: InputDescription, input: InputSectionName): boolean {
  return clausesOf(description).some((clause) => clause.matches(input));
}

/** The first description that takes an input section; undefined for an orphan. */
export function placementOf(script: LinkerScript, input: InputSectionName): Placement | undefined {
  const { byPrefix, prefixLengths } = indexOf(script);
  let first: IndexedClause | undefined;
  for (const length of prefixLengths) {
    if (length > input.section.length) break;
    const bound = first?.order ?? Infinity;
    const candidates = byPrefix.get(input.section.slice(0, length));
    first = candidates?.find((clause) => clause.order < bound && clause.matches(input)) ?? first;
  }
  return first?.placement;
}

/** One section pattern of a description, with the description's conditions on the file. */
interface Clause {
  /** What every matching section name starts with. */
  prefix: string;
  matches: Test<InputSectionName>;
}

interface IndexedClause extends Clause {
  order: number;
  placement: Placement;
}

const indexOf = oncePer((script: LinkerScript) => {
  const byPrefix = new Map<string, IndexedClause[]>();
  let order = 0;
  for (const section of script.sections) {
    for (const input of section.inputs) {
      const placement = { section, input, certain: !section.constraint && input.flags.length === 0 };
      for (const clause of clausesOf(input))
        appendTo(byPrefix, clause.prefix, { ...clause, order, placement });
      order++;
    }
  }
  const lengths = new Set([...byPrefix.keys()].map((prefix) => prefix.length));
  return { byPrefix, prefixLengths: [...lengths].sort((a, b) => a - b) };
});

const clausesOf = oncePer(({ file, sections }: InputDescription): Clause[] => {
  const isFile = fileMatcher(file.pattern, !isGlob(file.pattern));
  const isExcludedFile = exclusionMatcher(file);
  const patterns = sections.length > 0 ? sections : [{ pattern: "*", excludedFiles: [], sorts: [] }];
  return patterns.map((section) => {
    const isSection = globMatcher(section.pattern);
    const isExcluded = exclusionMatcher(section);
    return {
      prefix: /^[^*?[\\]*/.exec(section.pattern)?.[0] ?? "",
      matches: (input) =>
        isSection(input.section) && isFile(input) && !isExcludedFile(input) && !isExcluded(input),
    };
  });
});

function exclusionMatcher({ excludedFiles }: NamePattern): Test<InputFile> {
  const matchers = excludedFiles.map((pattern) => fileMatcher(pattern, true));
  return (input) => matchers.some((matches) => matches(input));
}

/** @param mayNameArchive a pattern without a colon that fits an archive's path takes all its members */
function fileMatcher(pattern: string, mayNameArchive: boolean): Test<InputFile> {
  if (pattern === "*") return () => true;
  const afterDrive = /^[A-Za-z]:[\\/]/.test(pattern) ? 2 : 0;
  const colon = pattern.indexOf(":", afterDrive);
  if (colon >= 0) return memberMatcher(pattern.slice(0, colon), pattern.slice(colon + 1));
  const matches = globMatcher(pattern);
  return ({ file, archive }) =>
    matches(file) || (mayNameArchive && archive !== undefined && matches(archive));
}

/** `archive:member`, `archive:` for all its members, or `:file` for a file outside any archive. */
function memberMatcher(archivePattern: string, memberPattern: string): Test<InputFile> {
  const isArchive = globMatcher(archivePattern);
  const isMember = globMatcher(memberPattern || "*");
  return ({ file, archive }) =>
    (archive === undefined ? archivePattern === "" : isArchive(archive)) && isMember(file);
}
