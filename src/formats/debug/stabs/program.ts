import type { SourceLocation } from "../debug-info.js";
import { isTombstone } from "../live-addresses.js";
import { isLinkTimeUnit, sourcePath } from "../source-path.js";
import { type Stab, StabType } from "./records.js";

export interface StabUnit {
  /** Absent for a unit that LTO generated. */
  source?: string;
  /** The types of the source file and then of each header, by their numbers. */
  files: Map<number, TypeDefinition>[];
}

interface TypeDefinition {
  text: string;
  /** Just after the `=`. */
  position: number;
  /** The one whose numbers `text` uses. */
  unit: StabUnit;
}

export interface StabSymbol {
  kind: "function" | "variable";
  /** Mangled, for most C++ names. */
  name: string;
  external: boolean;
  /** Absent for a global variable, which only the symbol table places. */
  address?: number;
  size?: number;
  unit: StabUnit;
  /** The function that a static variable is local to. */
  owner?: StabSymbol;
  line: number;
  /** The text after the name and its letter. */
  type: string;
  lines: StabLine[];
}

interface StabLine {
  /** From the start of the function. */
  offset: number;
  location: SourceLocation;
}

/** `name:Ftype`; the letter says what it is. */
const SYMBOL = /^([^:]+):([FfGSV])(.*)$/;
const TYPE_DEFINITION = /(?:\((\d{1,9}),(\d{1,9})\)|(\d{1,9}))=/g;

/** Gathers the flat list of records into functions, variables and lines. */
export class StabProgram {
  readonly symbols: StabSymbol[] = [];
  /** By address, the lines outside functions. An assembler writes one for each instruction. */
  readonly looseLines = new Map<number, SourceLocation>();
  /** The linker keeps the types of a header once, and later units refer to them by name and checksum. */
  private readonly headers = new Map<string, Map<number, TypeDefinition>>();
  private unit: StabUnit = { files: [] };
  private folder: string | undefined;
  private file = "";
  private function: StabSymbol | undefined;

  add(stab: Stab): void {
    if (stab.type === StabType.sourceFile) this.startUnit(stab.text);
    else if (stab.type === StabType.lineFile) this.file = sourcePath(this.folder, stab.text);
    else if (stab.type === StabType.line) this.addLine(stab);
    else if (stab.type === StabType.function && stab.text === "") this.endFunction(stab.value);
    else if (stab.type === StabType.functionCode) this.startCode(stab.value);
    else if (stab.type === StabType.beginInclude || stab.type === StabType.excludedInclude)
      this.addHeader(stab);
    else this.addDeclaration(stab);
  }

  /** A unit opens with its folder and then its file, and closes with an empty name. */
  private startUnit(name: string): void {
    this.function = undefined;
    if (name === "" || /[\\/]$/.test(name)) {
      this.folder = name;
      return;
    }
    this.file = sourcePath(this.folder, name);
    this.unit = {
      source: isLinkTimeUnit(name) ? undefined : this.file,
      files: [new Map<number, TypeDefinition>()],
    };
  }

  private addHeader({ type, text, value }: Stab): void {
    const key = `${value} ${text}`;
    const known = type === StabType.excludedInclude ? this.headers.get(key) : undefined;
    const types = known ?? new Map<number, TypeDefinition>();
    this.headers.set(key, types);
    this.unit.files.push(types);
  }

  private addLine({ value, description }: Stab): void {
    const location = { file: this.file, line: description };
    if (this.function) this.function.lines.push({ offset: value, location });
    else if (!isTombstone(value)) this.looseLines.set(value, location);
  }

  /** A function's own record refers to its symbol, which for an overridden weak one leads elsewhere. */
  private startCode(address: number): void {
    if (this.function) this.function.address = address;
  }

  private endFunction(size: number): void {
    if (this.function) this.function.size = size;
    this.function = undefined;
  }

  private addTypes(text: string): void {
    const { unit } = this;
    for (const { 0: match, 1: file = 0, 2: number, 3: plainNumber, index } of text.matchAll(
      TYPE_DEFINITION,
    )) {
      unit.files[Number(file)]?.set(Number(number ?? plainNumber), {
        text,
        position: index + match.length,
        unit,
      });
    }
  }

  private addDeclaration(stab: Stab): void {
    this.addTypes(stab.text);
    const [, name, letter, type = ""] = SYMBOL.exec(stab.text) ?? [];
    if (name === undefined) return;
    const symbol: StabSymbol = {
      kind: letter === "F" || letter === "f" ? "function" : "variable",
      name,
      external: letter === "F" || letter === "G",
      address: stab.type === StabType.globalVariable ? undefined : stab.value,
      unit: this.unit,
      owner: letter === "V" ? this.function : undefined,
      line: stab.description,
      type,
      lines: [],
    };
    this.symbols.push(symbol);
    if (symbol.kind === "function") this.function = symbol;
  }
}
