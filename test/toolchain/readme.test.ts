import { expect, test } from "vitest";
import { examples, expectAsShown, folderWithSamples } from "../support/readme.js";

test.each(examples.filter(({ needsCompiler }) => needsCompiler))("fwlens $line", (example) => {
  expect(expectAsShown(example, folderWithSamples())).not.toContain("warning");
});
