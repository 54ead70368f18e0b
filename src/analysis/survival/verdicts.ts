import type { Watch } from "../../model/config.js";
import { unique } from "../../util/collections.js";
import { isGlob } from "../../util/glob.js";
import { lazy } from "../../util/lazy.js";
import { lines, listed } from "../../util/lists.js";
import { counterparts } from "./counterparts.js";
import { judgeAbsent, type Judgement, judgePresent, NEEDS_ELF, wouldShow } from "./judgement.js";
import { sourceName } from "./present.js";
import type { FlashProfile, PresentVariable, Read, RemovedVariable, Variable } from "./profile.js";
import type { Survival } from "./survival.js";
import { isWatchedBy, watchesByName, watchesSection } from "./watches.js";

/** A row of the survival table, with what the rules need to explain it. */
export interface Verdict {
  survival: Survival;
  /** Those that name it; none where it is watched by default only. */
  watches: Watch[];
  present?: PresentVariable;
  /** In the baseline. */
  earlier?: PresentVariable;
  removed?: RemovedVariable;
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
  const add = (sides: Pick<Verdict, "present" | "earlier" | "removed">, judgement: () => Judgement): void => {
    const known = [sides.present, sides.earlier, sides.removed].filter((each) => each !== undefined);
    const naming = watches.filter((watch) => known.some((variable) => names(watch, variable)));
    if (naming.length > 0 || known.some(({ placement }) => placement))
      verdicts.push({ ...verdictOf(known, sides, naming, judgement()), isLto: profile.lto });
  };

  for (const present of profile.variables) {
    const earlier = pairs.get(present);
    add({ present, earlier }, () => judgePresent(present, earlier, { profile, baseline, functions }));
  }
  const paired = new Set(pairs.values());
  const witnesses = new Map(profile.removed.map((removed) => [removed.name, removed]));
  const missing = (baseline?.variables ?? []).filter(
    (earlier) => !paired.has(earlier) && !isStillThere(earlier, profile),
  );
  for (const earlier of missing) {
    const removed = witnesses.get(earlier.name);
    add({ earlier, removed }, () => judgeAbsent(profile, earlier, removed));
  }
  const explained = new Set(
    missing.flatMap(({ name, section, inputSection }) => [name, section, inputSection]),
  );
  for (const removed of profile.removed.filter(({ name }) => !explained.has(name))) {
    add({ removed }, () => judgeAbsent(profile, undefined, removed));
  }
  const unmatched = watches.filter((watch) => !verdicts.some((verdict) => verdict.watches.includes(watch)));
  return [...verdicts, ...unmatched.map((watch) => unmatchedVerdict(profile, watch))];
}

function names(watch: Watch, variable: Variable | RemovedVariable): boolean {
  return "mayBeCode" in variable && variable.mayBeCode
    ? !isGlob(watch.name) && watchesByName(watch, variable)
    : isWatchedBy(watch, variable);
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
    evidence: [
      ...evidence,
      ...lines(
        !!present?.twins.length && `it shares its bytes with ${listed(present.twins)}`,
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
      evidence,
      readers: [],
    },
    watches: [watch],
    lost: [],
    isLto: profile.lto,
  };
}
