import type { Check } from "../results/check/types.js";
import { detailLines, type PlaceOf } from "./ci-finding.js";
import { printable } from "./escape.js";
import { countsText } from "./views/check.js";

const COMMANDS = { error: "error", warning: "warning", info: "notice" };

function data(text: string): string {
  return printable(text).replaceAll("%", "%25");
}

function property(text: string): string {
  return data(text).replaceAll(":", "%3A").replaceAll(",", "%2C");
}

/** Workflow commands, which GitHub Actions turns into annotations. */
export function renderGithub(check: Check, placeOf: PlaceOf): string {
  const annotations = check.findings.map((finding) => {
    const { file, line } = placeOf(finding);
    const properties = [
      `file=${property(file)}`,
      ...(line === undefined ? [] : [`line=${line}`]),
      `title=fwlens ${finding.rule}`,
    ];
    return `::${COMMANDS[finding.severity]} ${properties.join(",")}::${[finding.message, ...detailLines(finding)].map(data).join("%0A")}\n`;
  });
  return `${annotations.join("")}fwlens: ${countsText(check.findings)}\n`;
}
