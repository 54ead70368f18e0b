// Tables that the linker gathers between two symbols, and whether code walks them.
import type { Assignment, Statement } from "../../../grammars/map/syntax.js";
import type { Firmware } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";
import { crossReferenceOf, linkedFiles, ownObjects } from "../../model/link/linked-files.js";
import { liveInputsByFile } from "../../model/link/live-inputs.js";
import { liveReferences, ownGlobals } from "../../model/link/object-symbols.js";
import type { MapPattern } from "../../model/link/script-patterns.js";
import { allPieces, contentsOf } from "../../model/lookup.js";
import { isStandardStoredInput, isZeroedInput } from "../../model/section-names.js";
import { codeReferences } from "../code/references.js";

export interface Table {
  /** The symbols just before it and just after it. */
  bounds: [string, string];
  /** What stands between them. */
  statements: Statement[];
}

export function definesSymbol(statement: Statement): statement is Assignment & { target: string } {
  return statement.kind === "assignment" && statement.target !== undefined && statement.target !== ".";
}

/** None where the nearest symbols also enclose ordinary code or data, as `_sdata` and `_edata` do. */
export function tableAround({ output: { statements }, statement }: MapPattern): Table | undefined {
  const position = statements.indexOf(statement);
  const start = statements.slice(0, position).findLast(definesSymbol);
  const end = statements.slice(position).find(definesSymbol);
  if (!start || !end) return undefined;
  const between = statements.slice(statements.indexOf(start) + 1, statements.indexOf(end));
  const isOrdinary = (each: Statement): boolean =>
    each.kind === "pattern"
      ? /[( ]\.(?:text|rodata|data|bss)\.?\*?[ )]/.test(each.text)
      : each.kind === "input" &&
        each.pattern !== statement &&
        (isStandardStoredInput(each.name) || isZeroedInput(each.name));
  return between.some(isOrdinary) ? undefined : { bounds: [start.target, end.target], statements: between };
}

function isUsedBy(firmware: Firmware, file: string, symbol: string): boolean {
  if (!liveInputsByFile(firmware).has(file)) return false;
  const object = isLtoTemporary(file) ? undefined : firmware.objects.get(file);
  return !object || liveReferences(firmware, object).some((reference) => reference.symbol.name === symbol);
}

/** Whether linked code names a symbol of the script; undefined where neither `--cref` nor the objects tell. */
export function isSymbolUsed(firmware: Firmware, symbol: string): boolean | undefined {
  if (firmware.map?.crossReferences) {
    return !!crossReferenceOf(firmware, symbol)?.files.some(({ file }) => isUsedBy(firmware, file, symbol));
  }
  const users = ownGlobals(firmware).get(symbol) ?? [];
  if (users.some(({ object }) => object.lto ?? isUsedBy(firmware, object.name, symbol))) return true;
  const isWhole =
    ownObjects(firmware).length > 0 &&
    [...liveInputsByFile(firmware).keys()].every(
      (file) => !linkedFiles(firmware).has(file) || firmware.objects.get(file),
    );
  if (!isWhole) return undefined;
  return [...linkedFiles(firmware)].some((file) => isUsedBy(firmware, file, symbol));
}

/** Whether code or data holds one of the addresses; undefined without the ELF, or for code that cannot be read. */
export function isAddressUsed(firmware: Firmware, addresses: readonly number[]): boolean | undefined {
  if (!firmware.elf || firmware.target.architecture === "other") return undefined;
  const words = addresses.map((address) => Buffer.from(Uint32Array.of(address).buffer));
  return allPieces(firmware).some((piece) =>
    piece.kind === "function"
      ? (codeReferences(firmware, piece)?.some(
          ({ kind, address }) => kind === "address" && addresses.includes(address),
        ) ?? true)
      : words.some((word) => contentsOf(firmware, piece)?.includes(word)),
  );
}
