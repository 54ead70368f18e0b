// The fields that several parts of the snapshot format share.
import * as v from "valibot";
import type { SourceLocation } from "../../formats/debug/debug-info.js";

export const count = (): v.GenericSchema<number> => v.pipe(v.number(), v.integer(), v.minValue(0));
export const texts = (): v.GenericSchema<string[]> => v.array(v.string());
export const maybeText = (): v.OptionalSchema<v.GenericSchema<string>, undefined> => v.optional(v.string());
export const location = (): v.GenericSchema<SourceLocation> =>
  v.object({ file: v.string(), line: v.optional(v.number()) });
