// What is known of each build, and what that means for putting them side by side.
import { unique } from "../../util/collections.js";
import { lines, listed } from "../../util/lists.js";
import type { Snapshot } from "../snapshot/snapshot.js";
import { isLargeProgram, MOST_CODE_KIB } from "../snapshot/stack-use.js";
import type { BuildIdentity } from "./types.js";

export interface LabelledSnapshot {
  label: string;
  snapshot: Snapshot;
  /** A less optimised build of the same source, or null for none. By default, one of the other builds is chosen. */
  baseline?: LabelledSnapshot | null;
}

export function identityOf({
  label,
  snapshot: { report, flash },
}: Omit<LabelledSnapshot, "baseline">): BuildIdentity {
  return { label, inputs: report.inputs, target: report.target, lto: flash.lto };
}

function ruleNotes(builds: readonly LabelledSnapshot[]): string[] {
  const rules = unique(builds.flatMap(({ snapshot }) => snapshot.rules));
  const uneven = rules.filter((rule) => builds.some(({ snapshot }) => !snapshot.rules.includes(rule)));
  if (uneven.length === 0) return [];
  return [
    `A snapshot is from another release of fwlens, so not every build was checked for ${listed(uneven)}.`,
  ];
}

function stackNotes(builds: readonly LabelledSnapshot[]): string[] {
  const labelsWhere = (holds: (snapshot: Snapshot) => boolean | undefined): string =>
    listed(builds.filter(({ snapshot }) => holds(snapshot)).map(({ label }) => label));
  const large = labelsWhere(
    ({ stack, report: { inputs, target, symbols } }) =>
      !stack && inputs.elf !== undefined && target.architecture !== "other" && isLargeProgram(symbols),
  );
  const plain = labelsWhere(({ stack }) => stack && !stack.configured);
  return lines(
    large !== "" &&
      `The stack of ${large} was not measured. Above ${MOST_CODE_KIB} KiB of code, that needs a limit for the stack, or a \`stack\` section in the config.`,
    plain !== "" &&
      builds.some(({ snapshot }) => snapshot.stack?.configured) &&
      `The stack of ${plain} was measured without the config's \`stack\` section, so its difference may not be real.`,
  );
}

/** Says where a difference may come from the inputs, and not from the firmware. */
export function inputNotes(snapshots: readonly LabelledSnapshot[]): string[] {
  const builds = snapshots.map(identityOf);
  const unlike = (lacks: (build: BuildIdentity) => boolean, note: (labels: string) => string): string[] => {
    const labels = builds.filter(lacks).map(({ label }) => label);
    return labels.length > 0 && labels.length < builds.length ? [note(labels.join(", "))] : [];
  };
  const architectures = unique(builds.map(({ target }) => target.architecture));
  return [
    ...unlike(
      ({ inputs }) => inputs.elf === undefined,
      (labels) =>
        `Read from the map alone: ${labels}. A map has no static symbols or exact sizes, so some differences are not real. Add the ELF, or pass --no-elf.`,
    ),
    ...unlike(
      ({ inputs }) => inputs.map === undefined,
      (labels) =>
        `Read from the ELF alone: ${labels}. An ELF file has no regions or objects, so some differences are not real. Link with -Wl,-Map=firmware.map,--cref.`,
    ),
    ...(architectures.length > 1
      ? [`The builds are for different targets: ${architectures.join(", ")}.`]
      : []),
    ...stackNotes(snapshots),
    ...ruleNotes(snapshots),
  ];
}

/** A warning gets its build's label, unless every build has it or it names the build's file. */
export function warningsOf(builds: readonly LabelledSnapshot[]): string[] {
  const isCommon = (warning: string): boolean =>
    builds.every(({ snapshot }) => snapshot.report.warnings.includes(warning));
  const labelled = builds.flatMap(({ label, snapshot: { report } }) => {
    const namesFile = (warning: string): boolean =>
      Object.values(report.inputs).some((path) => path && warning.includes(path));
    return report.warnings.map((warning) =>
      isCommon(warning) || namesFile(warning) ? warning : `${label}: ${warning}`,
    );
  });
  return unique(labelled);
}
