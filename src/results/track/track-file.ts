// The file of `report --track`: {"format":"fwlens-track","version":1,"sizes":[["main",120,0],…]}.
import { decodeText } from "../../load/decode-text.js";
import { isFile, readBytes } from "../../load/read-file.js";
import { InputError, unlessBadInput } from "../../util/errors.js";
import { LIMITS } from "../../util/limits.js";
import { parseJson } from "../../util/parse-json.js";
import { writeFileAtomically } from "../../util/write-file.js";
import type { TrackedSizes } from "./track.js";

const FORMAT = "fwlens-track";
const VERSION = 1;

type Row = [name: string, flash: number, ram: number];

function isRow(row: unknown): row is Row {
  return (
    Array.isArray(row) && typeof row[0] === "string" && Number.isInteger(row[1]) && Number.isInteger(row[2])
  );
}

/** Undefined before the first link. A damaged file must not stop a build, so it only gives a warning. */
export function readTrack(path: string, warn: (message: string) => void): TrackedSizes | undefined {
  const text = isFile(path) ? decodeText(readBytes(path, LIMITS.textFileBytes), path).text : "";
  if (text.trim() === "") return undefined;
  if (!/^\s*\{\s*"format"\s*:\s*"fwlens-track"/.test(text)) {
    throw new InputError(
      `${path} was not written by --track, and would be overwritten`,
      "name a new file, such as build/sizes.track",
    );
  }
  const { version, sizes } = (unlessBadInput(() => parseJson(text, path)) ?? {}) as Record<string, unknown>;
  if (version === VERSION && Array.isArray(sizes) && sizes.every(isRow))
    return new Map(sizes.map(([name, flash, ram]) => [name, [flash, ram]]));
  warn(`${path} is damaged or from a newer fwlens, so tracking starts again with this link`);
  return undefined;
}

export function writeTrack(path: string, sizes: TrackedSizes): void {
  const rows = Array.from(sizes, ([name, [flash, ram]]): Row => [name, flash, ram]);
  writeFileAtomically(path, `${JSON.stringify({ format: FORMAT, version: VERSION, sizes: rows })}\n`);
}
