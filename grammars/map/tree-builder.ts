import type { IToken } from "chevrotain";
import { lazy } from "../../src/util/lazy.js";
import { splitCrossReferences, withoutPluginMark } from "./cross-references.js";
import type { LineCounter } from "./line-counter.js";
import { splitDebugUnits, splitDiscarded } from "./runs.js";
import type { Assignment, InputSection, MapSyntax, Pattern, Statement } from "./syntax.js";
import { fieldsOf } from "./tokens.js";

const LINKER_MESSAGE = /\bld(?:\.\w+)*: |\bcollect2\b|undefined reference to|multiple definition of/;
/** Older versions of ld print `PROVIDE (name, value)`. */
const ASSIGNED_NAME = /^(?:(?:PROVIDE(?:_HIDDEN)?|HIDDEN) \()?([^ (,]+)(?: [-+*/&|^<>]*=|,) /;

function number(digits: string | undefined): number {
  return parseInt(digits ?? "0", 16);
}

function optionalNumber(digits: string | undefined): number | undefined {
  return digits === undefined ? undefined : number(digits);
}

/** The index of the bracket that the text's last character closes. */
function openingBracket(text: string): number {
  let depth = 0;
  for (let index = text.length - 1; index > 0; index--) {
    if (text[index] === ")") depth++;
    else if (text[index] === "(" && --depth === 0) return index;
  }
  return 0;
}

/** The parser's actions: each turns one row into a node of the syntax tree. */
export class TreeBuilder {
  private readonly tree: Omit<MapSyntax, "crossReferences" | "debugUnits" | "compiledFiles" | "discarded"> = {
    archiveMembers: [],
    commonSymbols: [],
    regions: [],
    loads: [],
    fixedAddresses: [],
    assignments: [],
    outputSections: [],
    messages: [],
    damagedLines: [],
  };
  private readonly fixedAddressRows: { words: string[]; address: number }[] = [];
  private readonly crossReferenceText: string[] = [];
  private readonly discardedText: string[] = [];
  private readonly debugUnitText: string[] = [];
  /** One string per file, however many rows name it. */
  private readonly files = new Map<string, string>();
  private lastFile = "";
  private statements: Statement[] = [];
  private lastPattern: Pattern | undefined;
  private lastInput: InputSection | undefined;

  constructor(private readonly lines: LineCounter) {}

  finish(): MapSyntax {
    const { tree, crossReferenceText, debugUnitText, files } = this;
    // The sentence is translated, so the section is the word in it that names one.
    const names = new Set(tree.outputSections.map(({ name }) => name));
    for (const { words, address } of this.fixedAddressRows) {
      const section = words.find((word) => names.has(word));
      if (section !== undefined) tree.fixedAddresses.push({ section, address });
    }
    const crossReferences = lazy(() => splitCrossReferences(crossReferenceText, new Set(files.keys())));
    const discarded = lazy(() => splitDiscarded(this.discardedText, (file) => this.file(file)));
    return {
      ...tree,
      get discarded() {
        return discarded();
      },
      debugUnits: lazy(() => splitDebugUnits(debugUnitText, ".debug_info")),
      compiledFiles: lazy(() => new Set(splitDebugUnits(debugUnitText, ".comment").map(({ file }) => file))),
      // A third of a large map, which a size report seldom needs.
      get crossReferences() {
        return crossReferenceText.length > 0 ? crossReferences() : undefined;
      },
    };
  }

  headingOrLogLine(token: IToken): boolean {
    const isMessage = LINKER_MESSAGE.test(token.image);
    if (isMessage) this.tree.messages.push({ line: this.lineOf(token), text: token.image.trim() });
    return isMessage;
  }

  damagedLine(token: IToken): void {
    if (this.headingOrLogLine(token)) return;
    const line = this.lineOf(token);
    const losesSection =
      this.tree.outputSections.length + this.tree.loads.length > 0 &&
      this.crossReferenceText.length === 0 &&
      this.lines.followsBlankLine(token.startOffset);
    this.tree.damagedLines.push({ line, text: token.image.trim(), losesSection });
    this.lastInput = undefined;
    if (losesSection) this.statements = [];
  }

  archiveMember(token: IToken): void {
    const [, longName, shortName, reason = ""] = fieldsOf(token);
    const bracket = openingBracket(reason);
    const { file: referrer, fromPlugin } = withoutPluginMark(reason.slice(0, bracket).trimEnd());
    this.tree.archiveMembers.push({
      file: this.file(longName ?? shortName),
      referrer: referrer || undefined,
      fromPlugin,
      symbol: reason.slice(bracket + 1, -1),
    });
  }

  commonSymbol(token: IToken): void {
    const [, name = "", size, file] = fieldsOf(token);
    this.tree.commonSymbols.push({ name, size: number(size), file: this.file(file) });
  }

  discardedRows(token: IToken): void {
    this.discardedText.push(token.image);
  }

  region(token: IToken): void {
    const [, name = "", origin, length, attributes = ""] = fieldsOf(token);
    this.tree.regions.push({
      name,
      origin: number(origin),
      length: number(length),
      attributes: attributes.trim(),
    });
  }

  load(token: IToken): void {
    this.tree.loads.push(this.file(fieldsOf(token)[1]));
  }

  output(token: IToken): void {
    const [, file = "", format = ""] = fieldsOf(token);
    this.tree.output = { file, format };
  }

  fixedAddress(token: IToken): void {
    const [, sentence = "", address] = fieldsOf(token);
    this.fixedAddressRows.push({ words: sentence.split(/[ \u201e\u201c]/), address: number(address) });
  }

  outputSection(token: IToken): void {
    const [, name = "", address, size, loadAddress] = fieldsOf(token);
    this.statements = [];
    this.lastPattern = this.lastInput = undefined;
    this.tree.outputSections.push({
      name,
      address: optionalNumber(address),
      size: number(size),
      loadAddress: optionalNumber(loadAddress),
      offset: token.startOffset,
      statements: this.statements,
    });
  }

  pattern(token: IToken): void {
    this.lastPattern = { kind: "pattern", text: fieldsOf(token)[1] ?? "", offset: token.startOffset };
    this.statements.push(this.lastPattern);
  }

  inputSection(token: IToken): void {
    const fields = fieldsOf(token);
    this.lastInput = {
      kind: "input",
      name: fields[1] ?? "",
      address: number(fields[2]),
      size: number(fields[3]),
      sizeBeforeRelaxing: optionalNumber(fields[5]),
      file: this.file(fields[4]),
      symbols: [],
      pattern: this.lastPattern,
      offset: token.startOffset,
    };
    this.statements.push(this.lastInput);
  }

  symbol(token: IToken): void {
    const fields = fieldsOf(token);
    const input = this.lastInput;
    const symbol = { name: (fields[2] ?? "").trimEnd(), address: number(fields[1]) };
    // Most have one symbol, and a first push makes room for many.
    if (input?.symbols.length === 0) input.symbols = [symbol];
    else input?.symbols.push(symbol);
  }

  fill(token: IToken): void {
    const fields = fieldsOf(token);
    this.statements.push({ kind: "fill", address: number(fields[1]), size: number(fields[2]) });
  }

  data(token: IToken): void {
    const [, address, size, text = ""] = fieldsOf(token);
    this.statements.push({ kind: "data", address: number(address), size: number(size), text });
  }

  assignment(token: IToken): void {
    this.statements.push(this.assignmentOf(token));
  }

  topLevelAssignment(token: IToken): void {
    this.tree.assignments.push(this.assignmentOf(token));
  }

  crossReferenceRows(token: IToken): void {
    this.crossReferenceText.push(token.image);
  }

  debugUnitRows(token: IToken): void {
    this.debugUnitText.push(token.image);
  }

  private assignmentOf(token: IToken): Assignment {
    const [, value, text = ""] = fieldsOf(token);
    const target = ASSIGNED_NAME.exec(text)?.[1];
    return {
      kind: "assignment",
      target,
      value: optionalNumber(value),
      text: text.trimEnd(),
      offset: token.startOffset,
    };
  }

  private file(text = ""): string {
    if (text === this.lastFile) return this.lastFile;
    const name = text.trimEnd();
    const known = this.files.get(name);
    if (known === undefined) this.files.set(name, name);
    return (this.lastFile = known ?? name);
  }

  private lineOf(token: IToken): number {
    return this.lines.lineAt(token.startOffset);
  }
}
