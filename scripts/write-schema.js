// Writes schema/fwlens.config.schema.json from the validator, so that the two cannot differ.
import { writeFileSync } from "node:fs";
import { toJsonSchema } from "@valibot/to-json-schema";
import { build } from "esbuild";

const { outputFiles } = await build({
  entryPoints: ["src/model/config.ts"],
  bundle: true,
  format: "esm",
  write: false,
});
const { configSchema } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
const schema = { title: "fwlens.config.json", ...toJsonSchema(configSchema(), { ignoreActions: ["check"] }) };
writeFileSync(
  process.argv[2] ?? "schema/fwlens.config.schema.json",
  `${JSON.stringify(schema, undefined, 2)}\n`,
);
