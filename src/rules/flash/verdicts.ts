// The verdicts that the rules of this family share.
import { createProfile } from "../../analysis/survival/create-profile.js";
import { judge, type Verdict } from "../../analysis/survival/verdicts.js";
import { watchFinder } from "../../analysis/survival/watches.js";
import { oncePer } from "../../util/lazy.js";
import type { RuleContext } from "../rule.js";

/** The verdicts of one run of the rules. */
export const verdictsOf: (context: RuleContext) => Verdict[] = oncePer(
  ({ firmware, baseline, config }: RuleContext) => {
    const watches = config.watch ?? [];
    // What the baseline watches may have left its section.
    const earlier = baseline?.flash.variables.filter(
      (each) => each.placement ?? watchFinder(watches)(each).length > 0,
    );
    const profile = createProfile(firmware, watches, new Set(earlier?.map(({ name }) => name)));
    return judge(profile, baseline?.flash, watches);
  },
);

/** Some watch demands that code reads it. */
export function mustBeRead({ watches }: Verdict): boolean {
  return watches.some(({ require }) => require !== "present");
}
