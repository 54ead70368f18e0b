const INTEGER_SUFFIXES: ReadonlyMap<string, string> = new Map([
  ["int", ""],
  ["unsigned int", "u"],
  ["long", "l"],
  ["unsigned long", "ul"],
  ["long long", "ll"],
  ["unsigned long long", "ull"],
]);

const FLOATING_POINT = /^(?:float|double|long double|half|__float128|_Float\d+x?|std::bfloat16_t)$/;

/** A constant of a built-in type. Floating-point values are mangled as their bits, and shown so. */
export function builtinLiteral(type: string, value: string): string {
  const suffix = INTEGER_SUFFIXES.get(type);
  if (suffix !== undefined) return value + suffix;
  if (type === "bool" && (value === "0" || value === "1")) return value === "1" ? "true" : "false";
  return FLOATING_POINT.test(type) ? `(${type})[${value}]` : `(${type})${value}`;
}
