import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { loadConfig } from "../../src/index.js";
import { folderWith, root } from "../support/files.js";

const schemaText = readFileSync(join(root, "schema/fwlens.config.schema.json"), "utf8");
const validate = new Ajv().compile(JSON.parse(schemaText));
const load = (text) => loadConfig(join(folderWith({ "c.json": text }), "c.json"));

test("the committed JSON Schema is up to date (npm run schema)", () => {
  const path = join(folderWith(), "schema.json");
  execFileSync(process.execPath, ["scripts/write-schema.js", path], { cwd: root });
  expect(readFileSync(path, "utf8")).toBe(schemaText);
});

// Users keep their configs, so this one must load in every release.
test("a config with every key loads whole, and fits the JSON Schema", () => {
  const config = {
    $schema: "./node_modules/fwlens/schema/fwlens.config.schema.json",
    watch: [
      { name: "params", section: ".params", address: "0x0800F800" },
      { name: "version", require: "present", address: 512 },
    ],
    budgets: [
      { region: "FLASH", limit: "90%", growth: "1K" },
      { section: ".bss", limit: 4096 },
      { component: "libc*", memory: "ram", limit: "1.5K" },
    ],
    rules: { "static-init": "off", "duplicate-body": "error" },
    suppress: [{ rule: "heavy-runtime", subject: "malloc", reason: "needed" }],
  };
  expect(load(JSON.stringify(config))).toEqual(config);
  expect(validate(config)).toBe(true);
});

test.each([
  [{ budget: [] }, "unknown key budget", 'did you mean "budgets"?'],
  [{ watch: [{ nmae: "a" }] }, "unknown key watch[0].nmae", 'did you mean "name"?'],
  [{ rules: { "lto-foldd": "off" } }, "unknown key rules.lto-foldd", 'did you mean "lto-folded"?'],
  [{ rules: { budget: "fatal" } }, "rules.budget must be one of error, warning, info, off"],
  [{ suppress: [{ rule: "budget" }] }, "suppress[0].reason is missing"],
  [{ budgets: [{ region: "FLASH", limit: "lots" }] }, "budgets[0].limit must be a size such as"],
  [{ watch: ["a"] }, "watch[0] must be an object"],
  [{ watch: {} }, "watch must be a list"],
  [[], "the config must be an object"],
])("%j is refused, as by the JSON Schema", (config, message, help = undefined) => {
  expect(() => load(JSON.stringify(config))).toThrow(
    expect.objectContaining({ message: expect.stringContaining(`c.json: ${message}`), help }),
  );
  expect(validate(config)).toBe(false);
});

test("a budget needs one subject and a limit", () => {
  expect(() => load('{ "budgets": [{ "region": "A", "section": "b", "limit": 1 }] }')).toThrow(
    "exactly one of",
  );
  expect(() => load('{ "budgets": [{ "region": "A" }] }')).toThrow("a limit or a growth");
});

test("broken JSON is refused with its line", () => {
  expect(() => load('{ /* one\n two */ "watch": []\n "rules": {} }')).toThrow(/c\.json:3: not valid JSON/);
  expect(() => load("{} /* never closed")).toThrow("not valid JSON");
});

test("comments and trailing commas are allowed, and are text inside a string", () => {
  const reason = 'see http://example.com/* "a",] */';
  const text = `// ours\r\n{ "suppress": [{ "rule": "budget", /* why */ "reason": ${JSON.stringify(reason)}, }, // last\n ], }`;
  expect(load(text)).toEqual({ suppress: [{ rule: "budget", reason }] });
});

test("a legacy code page is accepted in a reason, and refused in a name", () => {
  const inLatin1 = (config) => Buffer.from(JSON.stringify(config), "latin1");
  const config = { suppress: [{ rule: "budget", reason: 'zu "groß"' }] };
  expect(load(inLatin1(config))).toEqual(config);
  expect(() => load(inLatin1({ watch: [{ name: "größe" }] }))).toThrow("c.json is not UTF-8");
});
