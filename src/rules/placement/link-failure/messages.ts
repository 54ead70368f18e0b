import type { MapSyntax } from "../../../../grammars/map/syntax.js";
import { unique } from "../../../util/collections.js";

/** The names that ld complained of, where its messages were captured with the map. */
export function namesInMessages(
  map: MapSyntax,
  complaint: "undefined reference to" | "multiple definition of",
): string[] {
  const pattern = new RegExp(`${complaint} [\`'‘]([^'’]+)['’]`);
  return unique(
    map.messages.flatMap(({ text }) => (/\bwarning: /.test(text) ? [] : (pattern.exec(text)?.[1] ?? []))),
  );
}
