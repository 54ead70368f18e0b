/** Part of the public interface: a name is never changed or removed. */
export const RULE_NAMES = [
  "lto-eliminated",
  "lto-folded",
  "foldable",
  "moved-symbol",
  "unmatched-pattern",
  "duplicate-body",
  "duplicate-data",
  "identical-code",
  "inline-expansion",
  "split-state",
  "odr-mismatch",
  "dropped-section",
  "shadowed-handler",
  "dropped-constructor",
  "retained-unreferenced",
  "heavy-runtime",
  "static-init",
  "const-in-ram",
  "orphan-section",
  "image-gap",
  "merged-common",
  "link-failure",
  "budget",
] as const;

export type RuleName = (typeof RULE_NAMES)[number];
