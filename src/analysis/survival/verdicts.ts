// The profiles of a build and its baseline go in. Out comes a verdict on each watched variable.
import type { Watch } from "../../model/config.js";
import { unique } from "../../util/collections.js";
import { isGlob } from "../../util/glob.js";
import { lazy } from "../../util/lazy.js";
import { lines, listed } from "../../util/lists.js";
import { counterparts } from "./counterparts.js";
import { judgeAbsent, type Judgement, judgePresent, NEEDS_ELF, wouldShow } from "./judgement.js";
import { sourceName } from "./present.js";
import type { FlashProfile, PresentVariable, Read, RemovedVariable, Variable } from "./profile.js";
import { type Staleness, staleVariables } from "./stale-baseline.js";
import type { Survival } from "./survival.js";
import { watchesByName, watchesSection, watchFinder } from "./watches.js";

/** Older snapshots list these as variables. */
const JUMP_TABLE = /^\.L\d+$/;

/** A row of the survival table, with what the rules need to explain it. */
export interface Verdict {
  survival: Survival;
  /** Those that name it; none where it is watched by default only. */
  watches: Watch[];
  present?: PresentVariable;
  /** In the baseline. */
  earlier?: PresentVariable;
  removed?: RemovedVariable;
  /** The baseline has the variable, and this build's source does not. */
  stale?: Staleness;
  /** The baseline's reads that became constants. */
  lost: Read[];
  /** The build used LTO. */
  isLto: boolean;
}

/** The verdict on each variable that is watched, by default or by `watches`, in a build or in its baseline. */
export function judge(
  profile: FlashProfile,
  baseline: FlashProfile | undefined,
  watches: readonly Watch[],
): Verdict[] {
  const pairs = counterparts(profile.variables, baseline?.variables ?? []);
  const functions = lazy(() => new Set(profile.functions.map(sourceName)));
  const verdicts: Verdict[] = [];
  const add = (
    sides: Pick<Verdict, "present" | "earlier" | "removed" | "stale">,
    judgement: () => Judgement,
  ): void => {
    const known = [sides.present, sides.earlier, sides.removed].filter((each) => each !== undefined);
    const naming = unique(known.flatMap((variable) => watchesOn(variable, watches)));
    if (naming.length > 0 || known.some(({ placement }) => placement))
      verdicts.push({ ...verdictOf(known, sides, naming, judgement()), isLto: profile.lto });
  };

  for (const present of profile.variables) {
    const earlier = pairs.get(present);
    add({ present, earlier }, () => judgePresent(present, earlier, { profile, baseline, functions }));
  }
  const paired = new Set(pairs.values());
  const traces = new Map(profile.removed.map((removed) => [removed.name, removed]));
  const missing = (baseline?.variables ?? []).filter(
    (earlier) => !paired.has(earlier) && !isStillThere(earlier, profile) && !JUMP_TABLE.test(earlier.name),
  );
  const newcomers = baseline?.listsStatics ? profile.variables.filter((each) => !pairs.has(each)) : [];
  const staleness = staleVariables(
    missing.filter(({ name }) => !traces.has(name)),
    newcomers,
    profile,
  );
  for (const earlier of missing) {
    const [removed, stale] = [traces.get(earlier.name), staleness.get(earlier)];
    add({ earlier, removed, stale }, () => judgeAbsent(profile, earlier, removed));
  }
  const explained = new Set(
    missing.flatMap(({ name, section, inputSection }) => [name, section, inputSection]),
  );
  for (const removed of profile.removed.filter(({ name }) => !explained.has(name))) {
    add({ removed }, () => judgeAbsent(profile, undefined, removed));
  }
  const matched = new Set(verdicts.flatMap((verdict) => verdict.watches));
  const unmatched = watches.filter((watch) => !matched.has(watch));
  return [...verdicts, ...unmatched.map((watch) => unmatchedVerdict(profile, watch))];
}

function watchesOn(variable: Variable | RemovedVariable, watches: readonly Watch[]): Watch[] {
  const found = watchFinder(watches)(variable);
  return "mayBeCode" in variable && variable.mayBeCode
    ? found.filter((watch) => !isGlob(watch.name) && watchesByName(watch, variable))
    : found;
}

/** Nameless bytes of the baseline, whose section now has named variables. */
function isStillThere({ name }: PresentVariable, { variables }: FlashProfile): boolean {
  return (
    name.startsWith(".") && variables.some(({ section, inputSection }) => name === (inputSection ?? section))
  );
}

function verdictOf(
  known: Variable[],
  sides: Pick<Verdict, "present" | "earlier" | "removed">,
  watches: Watch[],
  judgement: Judgement,
): Omit<Verdict, "isLto"> {
  const { present } = sides;
  const { status, evidence, lost = [] } = judgement;
  const reason = present?.protection?.reason;
  const guaranteed = reason !== undefined && present?.cannotFold === true;
  const survival: Survival = {
    symbol: known[0]?.name ?? "",
    status,
    guaranteed,
    watched: watches.length > 0 || present?.purpose === "patching",
    evidence: [
      ...evidence,
      ...lines(
        !!present?.twins.length && `it shares its bytes with ${listed(present.twins)}`,
        present?.ignoredSection &&
          `the source puts it in ${present.ignoredSection}, but this compiler ignores that for __flash data`,
        reason && `${guaranteed ? "guaranteed" : "not guaranteed"}: ${reason}`,
      ),
    ],
    section: present?.section,
    address: present?.address,
    size: present?.size,
    readers: unique(present?.reads.map(({ reader }) => reader) ?? []),
    location: known.find(({ location }) => location)?.location,
  };
  return { survival, watches, ...sides, lost };
}

function unmatchedVerdict(profile: FlashProfile, watch: Watch): Verdict {
  const isSection =
    watch.name.startsWith(".") && !profile.hidingPlaces.some((section) => watchesSection(watch, { section }));
  const isCertain = isSection || wouldShow(profile, {});
  const evidence = isCertain
    ? ["no variable in the image has that name, or is in a section of that name"]
    : [NEEDS_ELF];
  return {
    survival: {
      symbol: watch.name,
      status: isCertain ? "eliminated" : "unknown",
      guaranteed: false,
      watched: true,
      evidence,
      readers: [],
    },
    watches: [watch],
    lost: [],
    isLto: profile.lto,
  };
}
