import { closeSync, openSync, readdirSync, readFileSync, readSync, type Stats, statSync } from "node:fs";
import { join } from "node:path";
import { causeOf, InputError } from "../util/errors.js";
import { LIMITS } from "../util/limits.js";
import { roundedBytes } from "../util/numbers.js";
import { pause } from "../util/pause.js";

export const STANDARD_INPUT = "-";
export const MAP_FLAG_HELP = "link with -Wl,-Map=firmware.map,--cref to have GNU ld write a map";

export function displayPath(path: string): string {
  return path === STANDARD_INPUT ? "standard input" : path;
}

/** Reads a whole file, or standard input for `-`. */
export function readBytes(path: string, limit: number): Buffer {
  try {
    if (path === STANDARD_INPUT || !statSync(path).isFile()) return readStream(path);
    refuseAbove(limit, statSync(path).size, path);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const isMissingMap = (error as NodeJS.ErrnoException).code === "ENOENT" && path.endsWith(".map");
    throw new InputError(
      `cannot read ${displayPath(path)}: ${causeOf(error)}`,
      isMissingMap ? MAP_FLAG_HELP : "check the path",
    );
  }
}

export function refuseAbove(limit: number, size: number, path: string): void {
  if (size > limit)
    throw new InputError(`${displayPath(path)} is larger than the limit of ${roundedBytes(limit)}`);
}

/** A pipe has no size to check beforehand, and may never end. */
function readStream(path: string): Buffer {
  const descriptor = path === STANDARD_INPUT ? 0 : openSync(path, "r");
  const buffer = Buffer.allocUnsafe(1 << 20);
  const chunks: Buffer[] = [];
  try {
    for (let size = 0, count; (count = readWhenReady(descriptor, buffer)) > 0;) {
      refuseAbove(LIMITS.textFileBytes, (size += count), path);
      chunks.push(Buffer.from(buffer.subarray(0, count)));
    }
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
  return Buffer.concat(chunks);
}

function readWhenReady(descriptor: number, buffer: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      // Windows reports the end of a pipe as an error.
      if (code === "EOF") return 0;
      if (code !== "EAGAIN") throw error;
      pause();
    }
  }
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

export function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** The paths in a folder, sorted; none where it cannot be listed. */
export function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder)
      .sort()
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Sorted; none where the folder cannot be listed. */
export function subfoldersOf(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(
        (entry) => entry.isDirectory() || (entry.isSymbolicLink() && isFolder(join(folder, entry.name))),
      )
      .map(({ name }) => join(folder, name))
      .sort();
  } catch {
    return [];
  }
}
