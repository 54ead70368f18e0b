// Writable statics of a header that the optimiser removed from all files, or from all but one.
import type { SourceLocation, UnitDefinition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { pieceAt } from "../../../model/lookup.js";
import { isOwnHeader, ownDebug, placeKey } from "../../../model/places.js";
import { unique } from "../../../util/collections.js";
import { repeated } from "../copies/copies.js";
import { isReservedName } from "../copies/names.js";
import { isConstant, isEmptyObject } from "../copies/own-pieces.js";

/** A file that only reads its copy gets a constant, and one that only writes it drops the writes. */
export interface VanishedVariable {
  name: string;
  location: SourceLocation;
  /** The source file whose copy is in the image. */
  keptIn?: string;
  removedFrom: string[];
}

function holdsState(firmware: Firmware, definition: UnitDefinition): boolean {
  const piece = definition.address === undefined ? undefined : pieceAt(firmware, definition.address);
  if (piece) return !isEmptyObject(firmware, definition) && !isConstant(firmware, piece);
  const type = ownDebug(firmware)?.typeOf(definition);
  // Each access to a volatile stays, so one that is gone was not used.
  return !!type && !type.isConst && !type.isVolatile && !isEmptyObject(firmware, definition);
}

export function vanishedVariables(firmware: Firmware): VanishedVariable[] {
  const statics = (ownDebug(firmware)?.definitions() ?? []).filter(
    (each): each is UnitDefinition & { location: SourceLocation } =>
      each.kind === "variable" && !each.external && !!each.location && isOwnHeader(each.location.file),
  );
  return repeated(statics, ({ name, location }) => `${name} ${placeKey(location)}`).flatMap((copies) => {
    const [kept, another] = copies.filter(({ address }) => address !== undefined);
    const removed = copies.filter(({ address, unit }) => address === undefined && unit !== kept?.unit);
    const removedFrom = unique(removed.map(({ unit }) => unit));
    if (another || isReservedName(copies[0].name) || removedFrom.length < (kept ? 1 : 2)) return [];
    // Old versions of GCC describe a copy that is never written as const.
    const isState = (kept ? [kept] : removed).some((each) => holdsState(firmware, each));
    return isState
      ? [{ name: copies[0].name, location: copies[0].location, keptIn: kept?.unit, removedFrom }]
      : [];
  });
}
