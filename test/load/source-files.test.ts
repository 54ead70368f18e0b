import { utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { repositoryRoot } from "../../src/load/repository.js";
import { lineReader, sourceLocator } from "../../src/load/source-files.js";
import { folderWith } from "../support/files.js";

const root = folderWith({
  ".git/HEAD": "",
  "app/build/app.elf": "",
  "app/src/main.c": "// first\r\n\tconst int  rate = 10;\r\n",
  "app/malloc.c": "",
  "app/secret.txt": "rate",
  "lib/.git": "gitdir: ../.git/modules/lib",
  "tree/.git": "gitdir: ../.git/worktrees/tree",
});
const [elf, main] = [join(root, "app/build/app.elf"), join(root, "app/src/main.c")];

test("a submodule belongs to the repository around it, and a worktree does not", () => {
  const roots = ["app/src", "lib", "tree"].map((folder) => repositoryRoot(join(root, folder)));
  expect(roots).toEqual([root, root, join(root, "tree")]);
});

test.each([main, "../src/main.c", "./src/main.c", "/container/work/app/src/main.c", "C:\\work\\src\\main.c"])(
  "%s is found",
  (named) => expect(sourceLocator(elf)(named)).toBe(main),
);

test("a file of the C library is not taken for the project's", () => {
  expect(sourceLocator(elf)("/build/newlib/libc/stdlib/malloc.c")).toBeUndefined();
});

test("a line of a changed or moved file is quoted only if it names the subject", () => {
  utimesSync(main, 1, 1);
  expect(lineReader(elf)(main, 1, "rate")).toBe("// first");
  expect(lineReader(elf)("/elsewhere/src/main.c", 1, "rate")).toBeUndefined();
  utimesSync(elf, 0, 0);
  expect(lineReader(elf)(main, 1, "rate")).toBeUndefined();
  expect(lineReader(elf)(main, 2, "rate")).toBe("const int rate = 10;");
});

test("only source files are quoted", () => {
  expect(lineReader(elf)(join(root, "app/secret.txt"), 1, "rate")).toBeUndefined();
});
