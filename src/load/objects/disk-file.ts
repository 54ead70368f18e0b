import { closeSync, openSync, readSync, statSync } from "node:fs";
import type { ByteSource } from "../../formats/archive.js";
import { causeOf, InputError } from "../../util/errors.js";
import { LIMITS } from "../../util/limits.js";

export interface DiskFile extends ByteSource {
  /** In milliseconds. */
  modified: number;
}

/** None unless `path` is a regular file: a map may name anything, and reading a pipe would never end. */
export function diskFile(path: string): DiskFile | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile()) return undefined;
    return {
      path,
      size: stats.size,
      modified: stats.mtimeMs,
      read: readerOf(path, stats.size),
    };
  } catch {
    return undefined;
  }
}

/** An archive has a header for each member. One read of this many bytes serves many of them. */
const WINDOW = 32 * 1024;
const LONGEST_HEADER = 60;

function readerOf(path: string, size: number): DiskFile["read"] {
  let window: { start: number; bytes: Buffer } | undefined;
  return (offset, length) => {
    if (length > LONGEST_HEADER || offset === 0 || offset + length > size)
      return readPart(path, offset, length);
    if (!window || offset < window.start || offset + length > window.start + window.bytes.length)
      window = { start: offset, bytes: readPart(path, offset, Math.min(WINDOW, size - offset)) };
    return window.bytes.subarray(offset - window.start, offset - window.start + length);
  };
}

function readPart(path: string, offset: number, length: number): Buffer {
  if (length > LIMITS.binaryFileBytes) {
    throw new InputError(`${path} is too large: the limit is ${LIMITS.binaryFileBytes} bytes`);
  }
  const bytes = Buffer.alloc(length);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
  } catch (error) {
    throw new InputError(`${path} cannot be read: ${causeOf(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
