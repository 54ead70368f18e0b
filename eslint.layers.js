// The direction of imports, as docs/architecture.md describes it.

/** A layer imports only from those before it. */
const LAYERS = ["util", "formats", "model", "load", "analysis", "rules", "results", "render", "cli"];
const RULE_FAMILIES = ["flash", "duplicates", "dropped", "retained", "placement", "runtime"];

/** Forbids the files in `place` to import from the named folders, or from the library's entry. */
function forbid(place, folders) {
  const regex = `^(\\.\\./)+(src/)?((rules/)?(${folders.join("|")})/|index\\.js$)`;
  const message = "This import goes against the layers: see docs/architecture.md.";
  return {
    files: [`${place}/**/*.ts`],
    rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] },
  };
}

const after = (layer) => LAYERS.slice(LAYERS.indexOf(layer) + 1);

export const layering = [
  forbid("src/util", ["grammars", ...after("util")]),
  forbid("grammars", after("util")),
  ...LAYERS.slice(1, -1).map((layer) => forbid(`src/${layer}`, after(layer))),
  forbid("src/analysis/code", ["graph", "survival", "stack", ...after("analysis")]),
  forbid("src/analysis/graph", ["survival", "stack", ...after("analysis")]),
  ...RULE_FAMILIES.map((family) =>
    forbid(`src/rules/${family}`, [...RULE_FAMILIES.filter((other) => other !== family), ...after("rules")]),
  ),
];
