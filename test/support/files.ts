import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

export const root = resolve(import.meta.dirname, "../..");

/** Real projects' maps and fault twins, kept beside the checkout. Tests that read them skip where they are absent. */
export const shared = resolve(root, "../shared");
export const hasShared = existsSync(shared);

const folders = [];

export function removeFolders() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

/** A temporary folder that holds `files` (name to text or bytes), removed after the test file. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "fwlens-"));
  folders.push(folder);
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}
