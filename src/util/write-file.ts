import {
  closeSync,
  existsSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { causeOf, InputError } from "./errors.js";

/** A long text may come in parts, so that it is never held whole. */
type Contents = string | Uint8Array | Generator<string>;

function writeParts(path: string, contents: Contents, mode?: number): void {
  const parts = typeof contents === "string" || contents instanceof Uint8Array ? [contents] : contents;
  const descriptor = openSync(path, "w", mode);
  try {
    for (const part of parts) writeFileSync(descriptor, part);
  } finally {
    closeSync(descriptor);
  }
}

/** Replaces a file in one step, so that a failed write leaves the old one whole. */
export function writeFileAtomically(path: string, contents: Contents): void {
  let temporary: string | undefined;
  try {
    // A device or a pipe cannot be replaced, and a link should stay a link.
    const existing = existsSync(path) ? statSync(path) : undefined;
    if (existing && !existing.isFile()) {
      writeParts(path, contents);
      return;
    }
    const target = existing ? realpathSync(path) : path;
    temporary = `${target}.${process.pid}.tmp`;
    writeParts(temporary, contents, existing?.mode);
    renameSync(temporary, target);
  } catch (error) {
    if (temporary !== undefined && existsSync(temporary)) rmSync(temporary);
    throw new InputError(`cannot write ${path}: ${causeOf(error)}`);
  }
}
