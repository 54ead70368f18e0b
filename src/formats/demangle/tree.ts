/** The tree of a mangled name. A substitution shares the node that it repeats. */
export type Node = Name | Type | Expression | Encoding | Pack | PackExpansion;

/** Thrown where a name breaks the grammar or a limit. */
export class UnreadableName extends Error {}

export interface Leaf<Kind extends string> {
  kind: Kind;
  text: string;
}

/** Fixed words with nodes between them, such as `vtable for X` or `static_cast<T>(x)`. */
export interface Phrase {
  kind: "phrase";
  parts: (string | Node)[];
}

export function phrase(...parts: (string | Node)[]): Phrase {
  return { kind: "phrase", parts };
}

export type Name =
  | Leaf<"identifier">
  | Leaf<"operator">
  | Leaf<"structor">
  | { kind: "conversion"; type: Node }
  | { kind: "tagged"; name: Node; tag: string }
  | { kind: "scoped"; scope: Node; name: Node }
  | { kind: "local"; scope: Node; name: Node }
  | Template
  | Lambda
  | Phrase;

export interface Template {
  kind: "template";
  name: Node;
  args: Node[];
}

export interface Lambda {
  kind: "lambda";
  /** The explicit template parameters of `[]<typename T>(T) {}`. */
  declared: { declaration: Node; name: string }[];
  parameters: Node[];
  ordinal: number;
}

/** A function. Data is encoded as its name alone. */
export interface Encoding {
  kind: "encoding";
  name: Node;
  returns: Node | undefined;
  parameters: Node[];
  qualifiers: string;
}

export type Type =
  | Leaf<"builtin">
  | TemplateParameter
  | Reference
  | FunctionType
  | { kind: "pointer"; target: Node }
  | { kind: "qualified"; target: Node; qualifiers: string }
  | { kind: "extended"; target: Node; extension: Node }
  | { kind: "memberPointer"; owner: Node; target: Node }
  | { kind: "array"; element: Node; length: Node | undefined };

/** Resolved when printed: through a substitution, one node can stand in several templates. */
export interface TemplateParameter {
  kind: "parameter";
  index: number;
}

export interface Reference {
  kind: "reference";
  target: Node;
  sign: "&" | "&&";
}

export interface FunctionType {
  kind: "function";
  returns: Node;
  parameters: Node[];
  qualifiers: Node;
}

/** Template arguments of a variadic parameter, or any other list with commas. */
export interface Pack {
  kind: "pack";
  items: Node[];
}

export interface PackExpansion {
  kind: "expansion";
  pattern: Node;
}

export type Expression =
  | Literal
  /** An operand, which takes brackets unless it is simple. */
  | { kind: "operand"; value: Node }
  | { kind: "braced"; type: Node | undefined; items: Node[] }
  | { kind: "packSize"; items: Node[] }
  /** In a fold expression, a pack stands for all of its items at once. */
  | { kind: "fold"; body: Node };

export interface Literal {
  kind: "literal";
  type: Node;
  value: string;
}

/** The template whose arguments the `T_` of a function's signature refer to, if its name is one. */
export function templateOf(name: Node): Template | undefined {
  if (name.kind === "local") return templateOf(name.name);
  return name.kind === "template" ? name : undefined;
}
