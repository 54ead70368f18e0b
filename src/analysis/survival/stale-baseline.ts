// Variables that only the baseline has go in. Out come those that this build's source does not define at all: they
// show that the baseline was built from other source, and the compiler removed nothing.
import { groupBy } from "../../util/collections.js";
import { baseName } from "../../util/paths.js";
import type { FlashProfile, PresentVariable } from "./profile.js";

export interface Staleness {
  /** A variable that only this build has, in the same section and of the same size. */
  successor?: string;
}

/** Bytes without a symbol go by the name of their section. */
const hasName = ({ name }: PresentVariable): boolean => !name.startsWith(".");
const slotOf = ({ section, size }: PresentVariable): string => `${size} ${section}`;

/**
 * @param untraced the baseline's variables that this build neither has nor lists as removed
 * @param newcomers this build's variables that the baseline lacks
 */
export function staleVariables(
  untraced: readonly PresentVariable[],
  newcomers: readonly PresentVariable[],
  { listsRemoved, listsStatics }: FlashProfile,
): Map<PresentVariable, Staleness> {
  const stale = new Map<PresentVariable, Staleness>();
  const successors = groupBy(newcomers.filter(hasName), slotOf);
  const files = new Set(listsRemoved?.files);
  for (const earlier of listsStatics ? untraced.filter(hasName) : []) {
    const { isStatic, location, name, symbols } = earlier;
    // The debug data lists no removed static of a function, and gives others without their C++ scope.
    const isPlain = !name.includes("::") && symbols.length === 0;
    const wouldBeListed =
      (listsRemoved?.globals === true && !isStatic) || (isPlain && files.has(baseName(location?.file ?? "")));
    const successor = successors.get(slotOf(earlier))?.shift()?.name;
    if (wouldBeListed || successor !== undefined) stale.set(earlier, { successor });
  }
  return stale;
}
