import { execFileSync } from "node:child_process";
import { getPriority } from "node:os";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { hasFreeCore } from "../../src/cli/threads.js";
import { root } from "../support/files.js";

test("a core is free unless more threads run than there are cores", () => {
  const load = (running) => `9.50 7.10 3.00 ${running}/412 31104\n`;
  expect([1, 4, 5].map((running) => hasFreeCore(load(running), 4))).toEqual([true, true, false]);
  expect(hasFreeCore("", 4)).toBe(false);
});

test.runIf(process.platform === "linux")(
  "the helpers get nicer, and the main thread and its children do not",
  () => {
    const contents = `import { execSync } from "node:child_process";
    import { lowerHelpers } from "./src/cli/threads.ts";
    lowerHelpers();
    const threads = \`/proc/\${process.pid}/task\`;
    execSync(\`nice; cut -d " " -f 19 \${threads}/\${process.pid}/stat \${threads}/*/stat\`, { stdio: "inherit" });`;
    const [{ text }] = buildSync({
      stdin: { contents, resolveDir: root },
      bundle: true,
      platform: "node",
      write: false,
    }).outputFiles;
    const [child, main, ...all] = execFileSync(process.execPath, ["-"], { input: text, encoding: "utf8" })
      .trim()
      .split("\n")
      .map(Number);
    const own = getPriority();
    expect([child, main]).toEqual([own, own]);
    expect(new Set(all)).toEqual(new Set([own, Math.min(own + 10, 19)]));
  },
);
