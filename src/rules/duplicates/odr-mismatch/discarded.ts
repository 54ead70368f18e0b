// Inline functions of which the linker kept one file's copy and dropped another's.
import type { DiscardedSection, InputSection } from "../../../../grammars/map/syntax.js";
import type { Firmware } from "../../../model/firmware.js";
import { isLtoTemporary } from "../../../model/input-files.js";
import { allPieces, piecesNamed } from "../../../model/lookup.js";
import { isLibraryFile } from "../../../model/ownership.js";
import { isCodeInput, symbolOfInput } from "../../../model/section-names.js";
import { lazy, oncePer } from "../../../util/lazy.js";
import { isProgramWide, isStandardLibraryName } from "../copies/names.js";
import { areEqualBodies, type ObjectBody, objectBody } from "../copies/object-body.js";

export interface DiscardedCopy {
  symbol: string;
  kept: InputSection;
  dropped: DiscardedSection;
}

export interface Difference {
  /** Undefined where the sizes do not tell, and the objects are not at hand. */
  differs: boolean | undefined;
  /** The kept and the dropped one, where both objects are at hand. */
  bodies?: readonly [ObjectBody, ObjectBody];
}

/** avr-libc's `call main` and `jmp exit`. */
const UNRELAXED_INIT9 = 8;
const RCALL_REACH = 4096;

const filesWithGroups = oncePer(
  ({ map }: Firmware) =>
    new Set(map?.discarded.flatMap(({ name, file }) => (name === ".group" ? [file] : []))),
);

/** An overridden weak default is dropped too. Only an inline function is in a group, and weak where it is kept. */
export function isInline(firmware: Firmware, { symbol, kept, dropped }: DiscardedCopy): boolean {
  if (dropped.name.startsWith(".gnu.linkonce.")) return true;
  const body = objectBody(firmware, dropped);
  if (body) return body.isShared;
  const isStrong = piecesNamed(firmware, symbol)[0]?.elf?.binding === "global";
  return !isStrong && [kept, dropped].every(({ file }) => filesWithGroups(firmware).has(file));
}

/** The project's own. */
export function discardedCopies(firmware: Firmware): DiscardedCopy[] {
  const isOwn = (file: string): boolean => !isLibraryFile(firmware, file) && !isLtoTemporary(file);
  const keptByName = lazy(
    () =>
      new Map(
        allPieces(firmware).flatMap(({ input }) =>
          input && input.symbols.length > 0 && isOwn(input.file) ? [[input.name, input]] : [],
        ),
      ),
  );
  return (firmware.map?.discarded ?? []).flatMap((dropped) => {
    if (dropped.size === 0 || !isOwn(dropped.file) || !isCodeInput(dropped.name)) return [];
    const symbol = symbolOfInput(dropped.name) ?? "";
    if (!isProgramWide(symbol) || symbol.includes(".") || isStandardLibraryName(symbol)) return [];
    const kept = keptByName().get(dropped.name);
    return kept ? [{ symbol, kept, dropped }] : [];
  });
}

/** The map has the kept copy's size after the linker shortened its calls, and the dropped one's before. */
function mayHaveShrunk(firmware: Firmware, { kept, dropped }: DiscardedCopy): boolean {
  const { target, totals } = firmware;
  if (target.architecture === "arm" || kept.size > dropped.size || 2 * kept.size < dropped.size) return false;
  const isUnrelaxed =
    totals.flash <= RCALL_REACH &&
    allPieces(firmware).some(({ input }) => input?.name === ".init9" && input.size === UNRELAXED_INIT9);
  return !isUnrelaxed;
}

export function differenceOf(firmware: Firmware, copy: DiscardedCopy): Difference {
  const [kept, dropped] = [objectBody(firmware, copy.kept), objectBody(firmware, copy.dropped)];
  if (kept && dropped) return { differs: !areEqualBodies(kept, dropped), bodies: [kept, dropped] };
  const isSameSize = (copy.kept.sizeBeforeRelaxing ?? copy.kept.size) === copy.dropped.size;
  return { differs: isSameSize || mayHaveShrunk(firmware, copy) ? undefined : true };
}
