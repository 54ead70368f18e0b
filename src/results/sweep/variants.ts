// The builds that a sweep makes: an optimisation level, with or without LTO.

export const LEVELS = ["O0", "O1", "O2", "O3", "Os", "Oz", "Og", "Ofast"] as const;

export interface Variant {
  /** Such as `Os` or `Os-lto`. */
  name: string;
  level: (typeof LEVELS)[number];
  lto: boolean;
}

export function variantOf(level: Variant["level"], lto: boolean): Variant {
  return { name: lto ? `${level}-lto` : level, level, lto };
}

export const DEFAULT_VARIANTS: readonly Variant[] = (["Os", "O2", "O3"] as const).flatMap((level) => [
  variantOf(level, false),
  variantOf(level, true),
]);

/** Also takes `-Os` and `os-LTO`. */
export function parseVariant(text: string): Variant | undefined {
  const [, name, lto] = /^-?(o\w+)(-f?lto)?$/.exec(text.trim().toLowerCase()) ?? [];
  const level = LEVELS.find((each) => each.toLowerCase() === name);
  return level && variantOf(level, lto !== undefined);
}

/** What must be built: each variant with LTO needs the same level without it, to be checked against. */
export function withBaselines(variants: readonly Variant[]): Variant[] {
  const needed = variants.flatMap((variant) => [variantOf(variant.level, false), variant]);
  return [...new Map(needed.map((variant) => [variant.name, variant])).values()];
}
