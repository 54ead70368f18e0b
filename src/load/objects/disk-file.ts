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
      read: (offset, length) => readPart(path, offset, length),
    };
  } catch {
    return undefined;
  }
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
