// What the switches that GCC records in the debug data tell.

/** @param text holds the name of the compiler and its switches, of which the last `-O` counts */
export function showsNoOptimisation(text: string): boolean {
  const switches = /GNU C[^\0]* -[^\0]*/.exec(text)?.[0].split(" ");
  return !!switches && (switches.findLast((each) => each.startsWith("-O")) ?? "-O0") === "-O0";
}
