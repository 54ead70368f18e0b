// A budget goes in, and out comes the part of the build that it names, with its size.
import { groupFinder, type Groups } from "../../analysis/origins/groups.js";
import {
  findRegionMeasure,
  measureRegion,
  measureTotal,
  symbolsOfComponent,
} from "../../analysis/sizes/measure.js";
import type { ReportSection, ReportSymbol, Sizes, Summary } from "../../analysis/sizes/types.js";
import type { StackSummary } from "../../model/stack-summary.js";
import type { Budget } from "../../model/config.js";
import { groupBy, sumBy } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { globMatcher } from "../../util/glob.js";
import { bytes } from "../../util/numbers.js";

/** The symbols and the stack are costly to work out, and most budgets need neither. */
export interface MeasuredBuild {
  summary: Summary;
  report: () => Sizes;
  stack: () => StackSummary | undefined;
}

export interface Part {
  /** As the budget names it. */
  name: string;
  /** For messages: `region FLASH`, `total flash`, `the stack`. */
  label: string;
  used: number;
  capacity?: number;
  /** `absent`: the build has no such part. `unknown`: the inputs do not give its size. `unbounded`: `used` is a minimum. */
  doubt?: "absent" | "unknown" | "unbounded";
  /** What takes the most of it. */
  evidence: () => string[];
  /** The command that shows more. */
  command: string;
}

const LARGEST_SHOWN = 3;
const BY_SECTION = "fwlens report --by section,symbol";

function symbolsIn(
  summary: Summary,
  holds: (section: ReportSection) => boolean,
  symbols: readonly ReportSymbol[],
): ReportSymbol[] {
  // Keil gives one name to the stored and the zeroed variables.
  const held = groupBy(summary.sections.filter(holds), ({ name }) => name);
  return symbols.filter(({ section, address }) =>
    held.get(section)?.some((each) => address >= each.address && address < each.address + each.size),
  );
}

function largestOf({ sections }: Summary, symbols: readonly ReportSymbol[]): string[] {
  const spares = new Set(sections.map(({ name, spare }) => `${spare ?? 0} ${name}`));
  return symbols
    .filter(({ size, section }) => !spares.has(`${size} ${section}`))
    .sort((a, b) => b.size - a.size)
    .slice(0, LARGEST_SHOWN)
    .map(({ name, size }) => `${name} takes ${bytes(size)}`);
}

function sectionsPart(
  { summary, report }: MeasuredBuild,
  holds: (section: ReportSection) => boolean,
): Pick<Part, "evidence" | "command"> {
  return {
    evidence: () => largestOf(summary, symbolsIn(summary, holds, report().symbols)),
    command: BY_SECTION,
  };
}

function stackPart(stack: StackSummary | undefined): Part {
  const doubt = !stack ? "unknown" : stack.bounded ? undefined : "unbounded";
  const used = stack?.bytes ?? 0;
  return {
    name: "stack",
    label: "the stack",
    used,
    capacity: stack?.available,
    doubt,
    evidence: () => [],
    command: "fwlens stack",
  };
}

/** As with `flash` and `ram`, a region of exactly that name wins. */
function namesTheStack(region: string, { regions }: Summary): boolean {
  return region === "stack" && !regions.some(({ name }) => name === region);
}

function regionPart(build: MeasuredBuild, name: string): Part {
  if (namesTheStack(name, build.summary)) return stackPart(build.stack());
  const measure = findRegionMeasure(build.summary, name);
  if (measure) return { ...measure, ...sectionsPart(build, measure.holds) };
  return { name, label: `region ${name}`, used: 0, doubt: "absent", ...sectionsPart(build, () => false) };
}

function sectionPart(build: MeasuredBuild, glob: string): Part {
  const matches = globMatcher(glob);
  const holds = ({ name }: ReportSection): boolean => matches(name);
  const sections = build.summary.sections.filter(holds);
  return {
    name: glob,
    label: glob,
    used: sumBy(sections, ({ size, spare = 0 }) => size - spare),
    capacity: findRegionMeasure(build.summary, sections[0]?.region ?? "")?.capacity,
    doubt: sections.length > 0 ? undefined : "absent",
    ...sectionsPart(build, holds),
  };
}

function symbolsPart(
  summary: Summary,
  name: string,
  members: readonly ReportSymbol[],
  memory: "flash" | "ram",
): Omit<Part, "command"> {
  const { holds, capacity } = measureTotal(summary, memory);
  const symbols = symbolsIn(summary, holds, members);
  return {
    name: `${name} (${memory})`,
    label: `${name} (${memory})`,
    used: sumBy(symbols, ({ size }) => size),
    capacity,
    doubt: members.length > 0 ? undefined : "absent",
    evidence: () => largestOf(summary, symbols),
  };
}

/** A misspelled region is a wrong call. One of several builds may rightly lack a region, and any build a section or component. */
export function requireRegions(builds: readonly Summary[], budgets: readonly Budget[]): void {
  const last = builds.at(-1);
  for (const { region } of budgets) {
    if (!last || region === undefined || namesTheStack(region, last)) continue;
    if (!builds.some((build) => findRegionMeasure(build, region))) measureRegion(last, region);
  }
}

function requireGroup(group: string, groups: Groups): void {
  if (Object.hasOwn(groups, group)) return;
  const names = Object.keys(groups).join(", ");
  throw new InputError(
    `a budget names the group ${group}, but the config has no such group`,
    names ? `use one of ${names}` : "add it under `groups` in the config",
  );
}

export function partOf(build: MeasuredBuild, entry: Budget, groups: Groups): Part {
  const { region, section, group, component = "", memory = "flash" } = entry;
  if (region !== undefined) return regionPart(build, region);
  if (section !== undefined) return sectionPart(build, section);
  const report = build.report();
  if (group === undefined) {
    const part = symbolsPart(report, component, symbolsOfComponent(report, component), memory);
    return { ...part, command: "fwlens report --by object,symbol" };
  }
  requireGroup(group, groups);
  const groupOf = groupFinder(groups);
  const members = report.symbols.filter((symbol) => groupOf(symbol) === group);
  return {
    ...symbolsPart(report, `group ${group}`, members, memory),
    command: "fwlens report --by group,symbol",
  };
}
