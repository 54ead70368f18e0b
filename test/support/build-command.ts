import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const FOLDERS = ["src", "grammars", "scripts"];
const FILES = ["package.json", "package-lock.json", "tsconfig.json"];
/** The build writes it last. */
const STAMP = "dist/THIRD-PARTY-NOTICES.txt";

const timeOf = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Tests run the bundled command, so it is rebuilt first if anything is newer. */
export default function buildCommand() {
  const within = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((path) => join(folder, path)),
  );
  if ([...FILES, ...FOLDERS, ...within].some((path) => timeOf(path) >= timeOf(STAMP)))
    execFileSync(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
}
