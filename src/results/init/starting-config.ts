// A build goes in. Out comes a first config for it, and the errors that the build has under that config.
import { findRegionMeasure, type Measure, measureTotal } from "../../analysis/sizes/measure.js";
import { createSummary } from "../../analysis/sizes/sizes.js";
import { createProfile } from "../../analysis/survival/create-profile.js";
import type { PresentVariable } from "../../analysis/survival/profile.js";
import { judge, type Verdict } from "../../analysis/survival/verdicts.js";
import type { Budget, Config, Watch } from "../../model/config.js";
import type { Firmware } from "../../model/firmware.js";
import { groupBy } from "../../util/collections.js";
import { hex } from "../../util/numbers.js";
import { checkFirmware } from "../check/check.js";
import { fixedAddresses } from "./fixed-addresses.js";

const MOST_LOOSE_VARIABLES = 8;
const USUAL_PERCENT = 90;
/** Where the capacity is not known, a budget is this many times what is used. */
const HEADROOM = 1.25;

type Placed = Verdict & { present: PresentVariable };

/** PROGMEM data is left out: it lies among the code, and the rules watch it anyway. */
function isPlaced(verdict: Verdict): verdict is Placed {
  return verdict.present?.placement === "section";
}

/** A fold is a fault that the config must not hide. */
function isMeantToBeRead({ survival, present }: Placed): boolean {
  const { status, guaranteed } = survival;
  if (status === "unread") return present.purpose === "patching" && !guaranteed;
  return (
    status !== "unknown" && (!present.isForHardware || status !== "read" || present.purpose === "patching")
  );
}

function watchOf(verdict: Placed, fixed: ReadonlySet<number>): Watch {
  const { name, section, address } = verdict.present;
  return {
    name,
    require: isMeantToBeRead(verdict) ? "read" : "present",
    section,
    address: fixed.has(address) ? hex(address) : undefined,
  };
}

/** The watches whose name means one variable alone: statics share names, also with variables in RAM. */
function unambiguous(firmware: Firmware, watches: readonly Watch[]): Set<Watch> {
  const verdicts = judge(createProfile(firmware, watches), undefined, watches);
  const matches = groupBy(
    verdicts.flatMap((verdict) => verdict.watches),
    (watch) => watch,
  );
  return new Set(watches.filter((watch) => matches.get(watch)?.length === 1));
}

/** Its entries come and go with the source: it is a linker set, or there are many, or a macro names them. */
function isTable(entries: readonly Placed[], fixed: ReadonlySet<number>): boolean {
  const variables = entries.map(({ present }) => present);
  if (variables.some(({ purpose }) => purpose === "patching")) return false;
  if (variables.length > 1 && variables.every(({ purpose }) => purpose === "linker-set")) return true;
  const areEntries =
    variables.length > MOST_LOOSE_VARIABLES || variables.some(({ name }) => name.startsWith("__"));
  return areEntries && !variables.some(({ address }) => fixed.has(address));
}

/** Stands in for variables that cannot be watched by name. A section that also holds code says nothing of them. */
function sectionWatches(
  { sections }: Firmware,
  name: string,
  require: Watch["require"],
  fixed: ReadonlySet<number>,
): Watch[] {
  const section = sections.find((each) => each.name === name);
  if (!section || section.pieces.some(({ kind }) => kind === "function")) return [];
  return [{ name, require, address: fixed.has(section.address) ? hex(section.address) : undefined }];
}

function watchesFor(firmware: Firmware): Watch[] {
  const placed = judge(createProfile(firmware, []), undefined, []).filter(isPlaced);
  const fixed = fixedAddresses(firmware, new Set(placed.map(({ present }) => present.address)));
  const wanted = new Map(placed.map((verdict) => [verdict, watchOf(verdict, fixed)]));
  const usable = unambiguous(firmware, [...wanted.values()]);
  return [...groupBy(placed, ({ present }) => present.section)].flatMap(([section, entries]) => {
    const watches = isTable(entries, fixed) ? [] : entries.flatMap((entry) => wanted.get(entry) ?? []);
    const own = watches.filter((watch) => usable.has(watch));
    if (own.length === entries.length) return own;
    // A watch that asks only for presence would switch off the rules about folds.
    const isPatched = entries.every(
      (entry) => entry.present.purpose === "patching" && isMeantToBeRead(entry),
    );
    return [...sectionWatches(firmware, section, isPatched ? "read" : "present", fixed), ...own];
  });
}

/** A build that is nearly full gets half of what is left. */
function budgetOf({ name, used, capacity }: Measure): Budget {
  if (capacity === undefined) return { region: name, limit: `${Math.ceil((used * HEADROOM) / 1024)}K` };
  const halfway = Math.ceil((100 * (used + capacity)) / (2 * capacity));
  return { region: name, limit: `${Math.min(100, Math.max(USUAL_PERCENT, halfway))}%` };
}

function budgetsFor(firmware: Firmware): Budget[] {
  const summary = createSummary(firmware);
  const measures =
    summary.regions.length > 0
      ? summary.regions.flatMap(({ name, kind }) =>
          kind === "other" ? [] : (findRegionMeasure(summary, name) ?? []),
        )
      : [measureTotal(summary, "flash"), measureTotal(summary, "ram")];
  return measures.filter(({ used }) => used > 0).map(budgetOf);
}

/** A config that holds a build's flash variables where they are, and gives each memory in use a budget. */
export function startingConfig(firmware: Firmware): Required<Pick<Config, "watch" | "budgets" | "rules">> {
  return { watch: watchesFor(firmware), budgets: budgetsFor(firmware), rules: { foldable: "error" } };
}

/** A config made from a faulty build pins the fault, such as the addresses that a removed variable shifted. */
export function errorsUnder(config: Config, firmware: Firmware): string[] {
  return checkFirmware(firmware, { config })
    .findings.filter(({ severity }) => severity === "error")
    .map(({ rule, message }) => `${message} [${rule}]`);
}
