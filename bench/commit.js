// Builds the command of another commit, to time it beside this one.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { keptFolder } from "./inputs.js";

const root = fileURLToPath(new URL("..", import.meta.url));

export function commandOfCommit(commit) {
  const git = (...args) => execFileSync("git", args, { cwd: root, maxBuffer: 1 << 30 });
  const hash = git("rev-parse", "--short", `${commit}^{commit}`).toString().trim();
  const folder = keptFolder(`commit-${hash}`, (cwd) => {
    execFileSync("tar", ["-x"], { cwd, input: git("archive", hash) });
    execFileSync("npm", ["ci", "--no-audit", "--no-fund"], { cwd, stdio: ["ignore", "ignore", "inherit"] });
  });
  return join(folder, "dist/fwlens.cjs");
}
