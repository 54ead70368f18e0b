// Finds the script's description of an output section.
import type { LinkerScript, ScriptSection } from "../../formats/script/linker-script.js";
import { groupBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";

const sectionsByName = oncePer(({ sections }: LinkerScript) => groupBy(sections, ({ name }) => name));

export function scriptSectionFor(script: LinkerScript | undefined, name: string): ScriptSection | undefined {
  return script && sectionsByName(script).get(name)?.[0];
}
