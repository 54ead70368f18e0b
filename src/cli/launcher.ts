#!/usr/bin/env node
import { loadBundle } from "./code-cache.js";
import { tuneEngine } from "./engine.js";
import { favourMainThread } from "./threads.js";

/** A doubtful call goes to main.ts, which does everything. No command has a dot or a slash in its name. */
function isPlainReport(args: readonly string[]): boolean {
  return /^report$|[./\\]/.test(args[0] ?? "") && !args.some((arg) => /^--?(?:h|chart|save)/.test(arg));
}

const args = process.argv.slice(2);
const isPlain = isPlainReport(args);
const bundle = loadBundle(__dirname, isPlain ? "plain-report" : "main");
tuneEngine(isPlain);
favourMainThread();
void bundle.main(args).then(() => {
  // This spares Node taking the heap apart. Only a Windows console may still be writing.
  if (process.platform !== "win32") process.exit();
});
