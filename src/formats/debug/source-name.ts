import { demangle, templateName } from "../demangle/demangle.js";

/** A symbol's name as the source spells it: without scope, parameters, template arguments or clone suffix. */
export function sourceName(symbol: string): string {
  const name = symbol.startsWith("_Z") ? templateName(demangle(symbol.replace(/\..*/, ""))) : symbol;
  const scopeEnd = name.lastIndexOf("::");
  return name.slice(scopeEnd < 0 ? 0 : scopeEnd + 2).replace(/(?<=\w)<>$|\..*/, "");
}
