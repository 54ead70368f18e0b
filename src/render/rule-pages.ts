// A rule's name goes in, and its page of the manual comes out. The package carries the manual.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { RuleName } from "../model/rule-names.js";

/** The page as Markdown. Links to other pages lead nowhere outside the manual, so only their words stay. */
export function rulePage(rule: RuleName): string {
  const path = createRequire(import.meta.url).resolve(`#docs/rules/${rule}.md`);
  return readFileSync(path, "utf8")
    .replaceAll("\r\n", "\n")
    .replace(/\[([^\]]+)\]\((?!https?:)[\w./-]*(?:\.md|\.ld|\/|#)[^)]*\)/g, "$1");
}

/** The paragraph under the page's title, on one line. */
export function ruleDescription(rule: RuleName): string {
  const [, paragraph = ""] = rulePage(rule).split("\n\n");
  return paragraph.replaceAll("\n", " ");
}
