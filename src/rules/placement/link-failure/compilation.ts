// What an object's debug data tells of its compilation.
import { showsNoOptimisation } from "../../../model/link/switches.js";
import type { ObjectFile } from "../../../model/object-files.js";
import { oncePer } from "../../../util/lazy.js";

const DEBUG_TEXT = [".debug_str", ".gnu.debuglto_.debug_str", ".stabstr"];

const debugText = oncePer(({ elf }: ObjectFile) =>
  DEBUG_TEXT.flatMap((name) => elf.section(name) ?? [])
    .map((section) => `\0${elf.contents(section).toString("latin1")}`)
    .join(""),
);

/** The compiler saw the name, whether or not it left a symbol. */
export function wasCompiledWith(object: ObjectFile, symbol: string): boolean {
  return (
    debugText(object).includes(`\0${symbol}\0`) ||
    object.elf.sections.some(({ name }) => name.startsWith(`.gnu.lto_${symbol}.`))
  );
}

export function isUnoptimised(object: ObjectFile): boolean {
  return showsNoOptimisation(debugText(object));
}
