export interface SourceLocation {
  file: string;
  line?: number;
}

/** A function or a variable of static storage, as the debug data describes it. */
export interface Definition {
  kind: "function" | "variable";
  /** As the source spells it, without scope. */
  name: string;
  /** The mangled name, where the debug data has one. */
  linkageName?: string;
  /** In the ELF's address space. Absent when the compiler or the linker removed it. */
  address?: number;
  external: boolean;
  /**
   * The source file whose compilation defined it; under LTO too, never `<artificial>`.
   * LTO before GCC 8 records no units, so there it is the file of `location`,
   * and STABS then gives none for a variable.
   */
  unit?: string;
  /** Where it is written, which may be a header. */
  location?: SourceLocation;
  /** The line that it is written on, where STABS gives that without the file. */
  bareLine?: number;
}

/** One whose unit is known. */
export type UnitDefinition = Definition & { unit: string };

export interface VariableType {
  size?: number;
  /** Of the variable itself, or of an array's elements. Plain `-gstabs`, unlike avr-gcc's `-g`, records neither. */
  isConst: boolean;
  isVolatile: boolean;
  /** The innermost member or element at a byte offset, such as `limits[2].high`; none in padding. */
  fieldAt(offset: number): TypedField | undefined;
}

export interface TypedField {
  path: string;
  offset: number;
  size: number;
  isVolatile: boolean;
  /** It is a pointer or a reference, or shares its bytes with one in a union. Also true where its type is not known. */
  isPointer: boolean;
}

/** The run of the compiler that emitted a variable. */
export interface Compilation {
  /** The compiler and its recorded switches. STABS records none. */
  producer?: string;
  /** The record that places the variable was written at link time. Only GCC shows this. */
  isLinkTime: boolean;
  /** It emitted code too, which the linker may have discarded. */
  hasCode: boolean;
  /** A C++ class may give the value in its declaration, where other files see it. */
  mayDeclareValue: boolean;
}

export interface InlinedCall {
  callee: UnitDefinition;
  /** The out-of-line function that holds the copy. */
  host: Definition;
  /** The inlined call that this one is nested in. */
  parent?: InlinedCall;
  callSite?: SourceLocation;
  /** Half-open address ranges, those of nested calls included. None where no instruction is its own. */
  ranges: readonly (readonly [start: number, end: number])[];
}

/** Source facts from DWARF or STABS. Each method reads only what it needs, on first use. */
export interface DebugInfo {
  readonly format: "dwarf" | "stabs";
  /**
   * The source file whose compilation produced the function or variable that starts at, or covers, `address`.
   * Where overlays share the address, the answer needs `symbol`.
   */
  unitAt(address: number, symbol?: string): string | undefined;
  /** The source file of the one DWARF unit that fills these bytes of `.debug_info`. It reads no definitions. */
  unitStoredAt(offset: number, size: number): string | undefined;
  /** What starts at `address`. `symbol` tells overlays apart, and live code from collected code at address 0. */
  definitionAt(address: number, symbol?: string): Definition | undefined;
  /** Every definition that has a unit, once, removed ones included; no bare declarations. A clone (`f.part.0`) is one more. */
  definitions(): readonly UnitDefinition[];
  typeOf(variable: Definition): VariableType | undefined;
  compilationOf(variable: Definition): Compilation | undefined;
  /** The files that a source file took declarations or code from. STABS gives none. */
  filesUsedBy(unit: string): readonly string[];
  /** Whether some instruction in the program comes from this line. */
  hasCodeFor(file: string, line: number): boolean;
  /** The source line of the instruction at `address`. */
  lineAt(address: number): SourceLocation | undefined;
  /** Those in live code, each after its parent. STABS records none. */
  inlinedCalls(): readonly InlinedCall[];
  /** Those in the function that starts at `address`. The other functions are not read. */
  inlinedCallsIn(address: number, symbol?: string): readonly InlinedCall[];
  /** The compiler and its recorded switches, by unit. STABS records none. */
  producers(): ReadonlyMap<string, string>;
  /** The same facts for at least the wanted source files. It leaves out the others where they are the bulk of the work. */
  narrowedTo(isWanted: (unit: string) => boolean): DebugInfo;
}
