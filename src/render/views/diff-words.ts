// The words for changes, stacks and verdicts that tables, charts and pages of several builds share.
import { changeOf } from "../../results/compare/change.js";
import type {
  Change,
  ComparedBuild,
  Diff,
  Move,
  StackUse,
  SymbolChange,
} from "../../results/compare/types.js";
import { lines, listed } from "../../util/lists.js";
import { grouped, hex, percent, signed } from "../../util/numbers.js";

/** `+2.5%`, of the size before; nothing where that was 0. */
export function shareText({ before, delta }: Change): string {
  if (before === 0 || delta === 0) return "";
  const share = percent(Math.abs(delta), before);
  const isTiny = parseFloat(share) === 0;
  return `${delta > 0 ? "+" : "-"}${isTiny ? `${((100 * Math.abs(delta)) / before).toPrecision(1)}%` : share}`;
}

/** `+120 (+2.5%)`, with `unit` after the bytes. */
export function differenceText(change: Change, unit = ""): string {
  const share = shareText(change);
  return `${signed(change.delta)}${unit}${share && ` (${share})`}`;
}

/** Without the space that counts as free. */
export function sizeOf({ totals, contents = totals }: ComparedBuild, memory: "flash" | "ram"): number {
  return contents[memory];
}

export function measuredBuilds(builds: readonly ComparedBuild[]): ComparedBuild[] {
  return builds.filter(({ built }) => built !== false);
}

/** Undefined for the build that the others are set against, and for one without sizes. */
export function differenceOf(
  build: ComparedBuild,
  builds: readonly ComparedBuild[],
  memory: "flash" | "ram",
): Change | undefined {
  const [first] = measuredBuilds(builds);
  if (!first || build === first || build.built === false) return undefined;
  return changeOf(sizeOf(first, memory), sizeOf(build, memory));
}

/** `312`, or `312+` where a run may use more. */
export function stackText(stack: StackUse | undefined): string {
  return stack ? `${grouped(stack.bytes)}${stack.bounded ? "" : "+"}` : "-";
}

export function stackAmount({ bytes, bounded }: StackUse): string {
  return `${bounded ? "" : "at least "}${grouped(bytes)} B`;
}

/** What follows the word "stack" in a diff. Two figures without a bound give no difference. */
export function stackChangeText({ before, after }: NonNullable<Diff["stack"]>): string {
  if (!after) return "not known";
  if (!before) return `${stackAmount(after)} (not known before)`;
  const change = changeOf(before.bytes, after.bytes);
  if (before.bounded && after.bounded) return changeText(change);
  const isSame = change.delta === 0 && before.bounded === after.bounded;
  return isSame ? stackAmount(after) : `${stackAmount(after)} (was ${stackAmount(before)})`;
}

/** `+12 B (+1.0%) to 1,212 B`. */
export function changeText(change: Change): string {
  const now = `${grouped(change.after)} B`;
  return change.delta === 0 ? `unchanged at ${now}` : `${differenceText(change, " B")} to ${now}`;
}

const MOVED: Record<Move["kind"], (name: string) => string> = {
  "vector table": (name) => `The vector table ${name}`,
  "initial stack pointer": () => "The initial stack pointer",
  section: (name) => `The section ${name}`,
  "load address": (name) => `The load address of ${name}`,
};

export function moveText({ kind, name, before, after }: Move): string {
  return `${MOVED[kind](name)} moved from ${hex(before)} to ${hex(after)}.`;
}

/** For a diff that has no other row. */
export function noChangeText({ sameBytes }: Pick<Diff, "sameBytes">): string {
  return sameBytes === false
    ? "Every section and symbol has the same size, but the bytes in the image differ."
    : "No change in any section, symbol or finding.";
}

/** What became of a symbol, in a few words; nothing for one that only changed its size. */
export function symbolNote(
  { status, movedFrom, movedTo, address, inlinedInto, mayBeInlined }: SymbolChange,
  listHosts: (hosts: string[]) => string,
): string {
  if (movedFrom !== undefined) return `moved from ${movedFrom}`;
  if (movedTo !== undefined) return `moved to ${movedTo}`;
  if (address) return `moved from ${hex(address.before)} to ${hex(address.after)}`;
  return inlinedInto ? `inlined into ${listHosts(inlinedInto)}` : statusNote({ status, mayBeInlined });
}

export function statusNote({ status, mayBeInlined }: Pick<SymbolChange, "status" | "mayBeInlined">): string {
  if (mayBeInlined) return "inlined or gone";
  return status === "grew" || status === "shrank" ? "" : status;
}

/** A string's size is that of all its copies. */
export function stringNote(status: SymbolChange["status"]): string {
  return status === "grew" ? "more copies" : status === "shrank" ? "fewer copies" : status;
}

export function verdictText({ verdict, built }: ComparedBuild): string {
  return built === false ? "not built" : verdict;
}

const REASONS_SHOWN = 3;

/** Why a build fails or is undecided, and what it was checked against. */
export function reasonLines({ label, verdict, reasons, baseline, log }: ComparedBuild): string[] {
  const against = baseline === undefined ? "" : `, checked against ${baseline}`;
  const why = reasons.length > 0 ? `: ${listed(reasons, REASONS_SHOWN)}` : "";
  return lines(
    (why || against) !== "" &&
      `${label} ${verdict === "undecided" ? "is undecided" : verdict}${against}${why}.`,
    log !== undefined && `The log of ${label}: ${log}`,
  );
}

/** One line of a history. */
export interface Series {
  kind: "flash" | "ram" | "stack";
  title: string;
  labels: string[];
  sizes: number[];
}

/** The stack's line has the builds whose stack has a bound, and needs two of them. */
export function seriesOf(builds: readonly ComparedBuild[]): Series[] {
  const line = (kind: Series["kind"], title: string, points: readonly ComparedBuild[]): Series => ({
    kind,
    title,
    labels: points.map(({ label }) => label),
    sizes: points.map((build) => (kind === "stack" ? (build.stack?.bytes ?? 0) : sizeOf(build, kind))),
  });
  const bounded = builds.filter(({ stack }) => stack?.bounded);
  return [
    line("flash", "Flash", measuredBuilds(builds)),
    line("ram", "RAM", measuredBuilds(builds)),
    ...(bounded.length > 1 ? [line("stack", "Stack", bounded)] : []),
  ];
}
