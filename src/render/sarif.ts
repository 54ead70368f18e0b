import type { Finding } from "../model/findings.js";
import type { Check } from "../results/check/types.js";
import { RULES } from "../rules/registry.js";
import { detailLines, type PlaceOf } from "./ci-finding.js";
import { printable } from "./escape.js";
import { renderJson } from "./json.js";
import { ruleDescription, rulePage } from "./rule-pages.js";

const LEVELS = { error: "error", warning: "warning", info: "note" };

function uriOf(path: string): string {
  const encoded = Buffer.from(path).toString().split("/").map(encodeURIComponent).join("/");
  if (/^[A-Za-z]:\//.test(path)) return `file:///${encoded.replace("%3A", ":")}`;
  return path.startsWith("/") ? `file://${encoded}` : encoded;
}

/** In SARIF's plain text, `[text](1)` is a link. */
function messageText(lines: readonly string[]): string {
  return lines.map((line) => printable(line).replace(/\[([^\]]*)\](?=\()/g, "\\[$1\\]")).join("\n");
}

/** SARIF 2.1.0. GitHub would show suppressed results as open alerts, so they are left out. */
export function renderSarif(check: Check, version: string, placeOf: PlaceOf): string {
  const result = (finding: Finding): object => {
    const { rule, severity, subject, message, bytes } = finding;
    const { file, line } = placeOf(finding);
    return {
      ruleId: rule,
      ruleIndex: RULES.findIndex(({ name }) => name === rule),
      level: LEVELS[severity],
      message: { text: messageText([message, ...detailLines(finding)]) },
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: uriOf(file) },
            region: { startLine: line ?? 1 },
          },
          logicalLocations: [{ name: subject }],
        },
      ],
      partialFingerprints: { "subject/v1": `${rule}:${subject}` },
      properties: bytes === undefined ? undefined : { bytes },
    };
  };
  const rules = RULES.map(({ name, summary, severity }) => ({
    id: name,
    shortDescription: { text: summary },
    fullDescription: { text: ruleDescription(name) },
    help: { text: rulePage(name), markdown: rulePage(name) },
    defaultConfiguration: { level: LEVELS[severity] },
  }));
  return renderJson({
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "fwlens", version, rules } },
        results: check.findings.map(result),
      },
    ],
  });
}
