// One-line functions through which the source reads a variable without naming it.
import { type Shape, unconditionalCode } from "./source-reads.js";

/** `Config *get(void) { return &config; }`, or the like with a reference. */
const RETURNS_ADDRESS = /(&\s*)?\b(?:\w+::)*(\w+)\s*\((?:void)?\)\s*\{\s*return\s+(&?)(\w+)\s*;\s*\}/g;
/** `int at(int i) { return table[i]; }` */
const RETURNS_ELEMENT = /\b(\w+)\s*\([\w ]+ (\w+)\)\s*\{\s*return\s[\w (]*?\b(\w+)\[\2\]\)*\s*;\s*\}/g;
const CALL = /(?<![.>\w])(\w+)\((?:\)(?:->|\.)|(\d+)\))/g;

export function accessorsIn(source: string, name: string, shape: Shape): string[] {
  if (shape === "scalar") return [];
  const code = unconditionalCode(source);
  if (shape === "array")
    return [...code.matchAll(RETURNS_ELEMENT)].flatMap(([, accessor = "", , array]) =>
      array === name ? [accessor] : [],
    );
  return [...code.matchAll(RETURNS_ADDRESS)].flatMap(([, reference, accessor = "", address, returned]) =>
    returned === name && (reference !== undefined || address === "&") ? [accessor] : [],
  );
}

/** With `name.gain` for `get()->gain`, and `name[2]` for `at(2)`. */
export function withAccessorsInlined(source: string, name: string, accessors: readonly string[]): string {
  return source.replace(CALL, (call, callee: string, index: string | undefined) =>
    accessors.includes(callee) ? name + (index === undefined ? "." : `[${index}]`) : call,
  );
}
