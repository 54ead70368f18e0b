import * as v from "valibot";
import { AMOUNT_EXAMPLES, AMOUNT_PATTERN } from "../util/amount.js";
import type { Severity } from "./findings.js";
import { RULE_NAMES, type RuleName } from "./rule-names.js";
import { type StackConfig, stackConfigSchema } from "./stack-config.js";

/** The contents of fwlens.config.json. */
export interface Config {
  $schema?: string;
  watch?: Watch[];
  budgets?: Budget[];
  rules?: Partial<Record<RuleName, Severity | "off">>;
  suppress?: Suppression[];
  stack?: StackConfig;
  /** For each group's name, globs over the paths of objects, archives and source files. */
  groups?: Record<string, string[]>;
}

export interface Watch {
  /** A glob over symbol and section names. */
  name: string;
  /** `read` by default. */
  require?: "read" | "present";
  section?: string;
  /** A number, or hexadecimal digits after `0x`. */
  address?: number | string;
}

/** It has one of `region`, `section`, `component` and `group`, and at least one of `limit` and `growth`. */
export interface Budget {
  region?: string;
  section?: string;
  component?: string;
  /** One of the config's `groups`. */
  group?: string;
  /** Which bytes of a component or group count; `flash` by default. */
  memory?: "flash" | "ram";
  limit?: number | string;
  growth?: number | string;
}

export interface Suppression {
  rule: RuleName;
  /** A glob over the findings' subjects; all of them by default. */
  subject?: string;
  reason: string;
}

function text(description: string): v.GenericSchema<string> {
  return v.pipe(v.string("must be a text"), v.minLength(1, "must not be empty"), v.description(description));
}

function numberOr(pattern: RegExp, expected: string, description: string): v.GenericSchema<number | string> {
  const message = `must be ${expected}`;
  const number = v.pipe(v.number(message), v.integer(message), v.minValue(0, message));
  return v.pipe(
    v.union([number, v.pipe(v.string(message), v.regex(pattern, message))], message),
    v.description(description),
  );
}

function oneOf<const T extends readonly string[]>(values: T): v.GenericSchema<T[number]> {
  return v.picklist(values, `must be one of ${values.join(", ")}`);
}

function listOf<T>(entry: v.GenericSchema<T>): v.GenericSchema<T[] | undefined> {
  return v.optional(v.array(entry, "must be a list"));
}

function watchSchema(): v.GenericSchema<Watch> {
  return v.strictObject({
    name: text("A glob over symbol and section names."),
    require: v.optional(oneOf(["read", "present"])),
    section: v.optional(text("The section that it must be in.")),
    address: v.optional(
      numberOr(
        /^0[xX][0-9a-fA-F]+$/,
        'a number or a text such as "0x0800f800"',
        "The address that it must have.",
      ),
    ),
  });
}

function budgetSchema(): v.GenericSchema<Budget> {
  const fields = v.strictObject({
    region: v.optional(text("A memory region; flash or ram for the total; or stack for the worst case.")),
    section: v.optional(text("A glob over output sections.")),
    component: v.optional(text("A glob over objects, archives and source files.")),
    group: v.optional(text("The name of one of the groups.")),
    memory: v.optional(oneOf(["flash", "ram"])),
    limit: v.optional(numberOr(AMOUNT_PATTERN, AMOUNT_EXAMPLES, "The most that it may take.")),
    growth: v.optional(
      numberOr(AMOUNT_PATTERN, AMOUNT_EXAMPLES, "The most that it may grow over the baseline."),
    ),
  });
  return v.pipe(
    fields,
    v.check(
      ({ region, section, component, group }) =>
        [region, section, component, group].filter(Boolean).length === 1,
      "must have exactly one of region, section, component and group",
    ),
    v.check(({ limit, growth }) => (limit ?? growth) !== undefined, "must have a limit or a growth"),
  );
}

/** @internal */
export function configSchema(): v.GenericSchema<Config> {
  const severity = v.optional(oneOf(["error", "warning", "info", "off"]));
  return v.strictObject({
    $schema: v.optional(v.string()),
    groups: v.optional(
      v.record(
        v.string(),
        v.array(text("A glob over the paths of objects, archives and source files."), "must be a list"),
        "must be an object",
      ),
    ),
    watch: listOf(watchSchema()),
    budgets: listOf(budgetSchema()),
    stack: v.optional(stackConfigSchema()),
    rules: v.optional(v.strictObject(Object.fromEntries(RULE_NAMES.map((name) => [name, severity])))),
    suppress: listOf(
      v.strictObject({
        rule: oneOf(RULE_NAMES),
        subject: v.optional(text("A glob over the subjects of the rule's findings.")),
        reason: text("Why these findings are accepted."),
      }),
    ),
  });
}
