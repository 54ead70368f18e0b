import { expect, test } from "vitest";
import { blocks, examples, expectAsShown, folderWithSamples } from "../support/readme.js";

const folder = folderWithSamples();

test("every command in the README's blocks is among the examples", () => {
  const mentions = blocks.flatMap(([, , text]) => text.match(/(?<!= more: )\bfwlens (?=\S)/g) ?? []);
  expect(examples.length).toBeGreaterThan(0);
  expect(examples).toHaveLength(mentions.length);
});

test.each(examples.filter(({ needsCompiler }) => !needsCompiler))("fwlens $line", (example) => {
  expect(expectAsShown(example, folder)).toBe("");
});
