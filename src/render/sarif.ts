import type { Finding } from "../model/findings.js";
import type { Check } from "../results/check/types.js";
import { RULES } from "../rules/registry.js";
import { detailLines, projectLocation } from "./ci-finding.js";
import { printable } from "./escape.js";
import { renderJson } from "./json.js";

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

/** SARIF 2.1.0. */
export function renderSarif(check: Check, version: string, projectFolder: string): string {
  const result = (finding: Finding & { reason?: string }): object => {
    const { rule, severity, subject, message, bytes, reason } = finding;
    const { file, line } = projectLocation(finding, check, projectFolder);
    return {
      ruleId: rule,
      ruleIndex: RULES.findIndex(({ name }) => name === rule),
      level: LEVELS[severity],
      message: { text: messageText([message, ...detailLines(finding)]) },
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: uriOf(file) },
            region: { startLine: Math.max(1, line ?? 1) },
          },
          logicalLocations: [{ name: subject }],
        },
      ],
      partialFingerprints: { "subject/v1": `${rule}:${subject}` },
      suppressions: reason === undefined ? undefined : [{ kind: "external", justification: reason }],
      properties: bytes === undefined ? undefined : { bytes },
    };
  };
  const rules = RULES.map(({ name, summary, severity }) => ({
    id: name,
    shortDescription: { text: summary },
    defaultConfiguration: { level: LEVELS[severity] },
  }));
  return renderJson({
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "fwlens", version, rules } },
        results: [...check.findings, ...check.suppressed].map(result),
      },
    ],
  });
}
