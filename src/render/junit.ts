import type { Finding } from "../model/findings.js";
import type { Check } from "../results/check/types.js";
import { RULES } from "../rules/registry.js";
import { detailLines, type PlaceOf } from "./ci-finding.js";
import { escapeMarkup, printable } from "./escape.js";

function element(
  name: string,
  attributes: Record<string, string | number | undefined>,
  content = "",
): string {
  const given = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [` ${key}="${escapeMarkup(printable(String(value)))}"`],
  );
  return content ? `<${name}${given.join("")}>${content}</${name}>` : `<${name}${given.join("")}/>`;
}

/** A test case per finding, per rule without one, and per undecided variable. Only errors fail. */
export function renderJunit(check: Check, placeOf: PlaceOf): string {
  const findingCase = (finding: Finding): string => {
    const { rule, severity, subject, message } = finding;
    const text = escapeMarkup([`${severity}: ${message}`, ...detailLines(finding)].map(printable).join("\n"));
    const outcome =
      severity === "error"
        ? element("failure", { message, type: rule }, text)
        : element("system-out", {}, text);
    return element("testcase", { classname: `fwlens.${rule}`, name: subject, ...placeOf(finding) }, outcome);
  };
  const quietRules = RULES.filter(({ name }) => !check.findings.some(({ rule }) => rule === name));
  const undecided = check.survival.filter(({ status }) => status === "unknown");
  const cases = [
    ...check.findings.map(findingCase),
    ...quietRules.map(({ name }) =>
      element("testcase", { classname: `fwlens.${name}`, name: "no findings" }),
    ),
    ...undecided.map(({ symbol, evidence }) =>
      element(
        "testcase",
        { classname: "fwlens.survival", name: symbol },
        element("skipped", { message: evidence.join("; ") }),
      ),
    ),
  ];
  const counts = {
    tests: cases.length,
    failures: check.findings.filter(({ severity }) => severity === "error").length,
    errors: 0,
  };
  const suite = element(
    "testsuite",
    { name: check.inputs.map ?? check.inputs.elf, ...counts, skipped: undecided.length },
    `\n${cases.map((text) => `    ${text}\n`).join("")}  `,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("testsuites", { name: "fwlens", ...counts }, `\n  ${suite}\n`)}\n`;
}
