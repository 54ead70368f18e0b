import { ESLint } from "eslint";
import { expect, test } from "vitest";
import { layering } from "../eslint.layers.js";
import { root } from "./support/files.js";

const eslint = new ESLint({ cwd: root, overrideConfigFile: true, overrideConfig: layering });

async function brokenRules(filePath, imported) {
  const [{ messages }] = await eslint.lintText(`import "${imported}";`, { filePath });
  return messages.map(({ ruleId }) => ruleId);
}

test.each([
  ["src/util/a.ts", "../model/firmware.js"],
  ["grammars/map/a.ts", "../../src/model/firmware.js"],
  ["src/model/link/a.ts", "../../rules/rule.js"],
  ["src/analysis/graph/a.ts", "../survival/profile.js"],
  ["src/rules/flash/a.ts", "../retained/constructors.js"],
  ["src/results/why/a.ts", "../../index.js"],
  ["src/render/a.ts", "../cli/output.js"],
])("%s may not import %s", async (file, imported) => {
  expect(await brokenRules(file, imported)).toEqual(["no-restricted-imports"]);
});

test("a layer may import from one before it", async () => {
  expect(await brokenRules("src/rules/flash/a.ts", "../../model/firmware.js")).toEqual([]);
});
