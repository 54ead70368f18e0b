// The findings and verdicts of several builds go in, and come out matched.
import type { Survival } from "../../analysis/survival/survival.js";
import type { Finding } from "../../model/findings.js";
import { baseName } from "../../util/paths.js";
import { type KeyOf, matchAcross, type Row } from "./pairing.js";
import { stableName } from "./symbols.js";

function fileName({ location }: Finding | Survival): string {
  return baseName(location?.file ?? "");
}

/** A subject may be a path, or a list of names. */
function findingKey({ rule, severity, subject }: Finding): string {
  const words = subject.split(/[ ,]+/).map((word) => stableName(baseName(word)));
  return [rule, severity, words.join(" ").replace(/ \[clone [^\]]*\]/g, "")].join("\0");
}

/** LTO hides the file that a subject names, but leaves the size. */
function sizeKey({ rule, severity, bytes }: Finding): string | undefined {
  return bytes === undefined || severity === "error" ? undefined : [rule, severity, bytes].join("\0");
}

/** A finding whose severity changed is in both lists. */
export function findingChanges(
  before: readonly Finding[],
  after: readonly Finding[],
  ltoChanged: boolean,
): { added: Finding[]; resolved: Finding[] } {
  const rounds: KeyOf<Finding>[] = [(finding) => `${findingKey(finding)}\0${fileName(finding)}`, findingKey];
  if (ltoChanged) rounds.push(sizeKey);
  // Copies, since two lists may share a finding.
  const rows = matchAcross(
    [before, after].map((list) => list.map((finding) => ({ ...finding }))),
    () => rounds,
  );
  return {
    added: rows.flatMap(([old, current]) => (current && !old ? [current] : [])),
    resolved: rows.flatMap(([old, current]) => (old && !current ? [old] : [])),
  };
}

/** Each watched variable, with its verdict in each build. */
export function matchVerdicts(builds: readonly (readonly Survival[])[]): Row<Survival>[] {
  const nameOf = ({ symbol }: Survival): string => stableName(symbol);
  const rounds: KeyOf<Survival>[] = [(verdict) => `${nameOf(verdict)}\0${fileName(verdict)}`, nameOf];
  return matchAcross(
    builds.map((list) => list.map((verdict) => ({ ...verdict }))),
    () => rounds,
  );
}
