import { groupBy } from "../../util/collections.js";
import { baseName } from "../../util/paths.js";
import type { PresentVariable } from "./profile.js";

const fileOf = ({ location }: PresentVariable): string => baseName(location?.file ?? "");

/** What tells statics of one name apart, the surest first. */
const KEYS: ((variable: PresentVariable) => string)[] = [
  (variable) => `${fileOf(variable)} ${variable.location?.line ?? ""} ${variable.section} ${variable.size}`,
  (variable) => `${fileOf(variable)} ${variable.size}`,
  fileOf,
  ({ size }) => `${size}`,
  () => "",
];

/** For each variable of a build, the same one in its baseline. */
export function counterparts(
  variables: readonly PresentVariable[],
  earlier: readonly PresentVariable[],
): Map<PresentVariable, PresentVariable> {
  const pairs = new Map<PresentVariable, PresentVariable>();
  const free = new Set(earlier);
  for (const keyOf of KEYS) {
    const nameAndKey = (variable: PresentVariable): string => `${variable.name} ${keyOf(variable)}`;
    const candidates = groupBy(free, nameAndKey);
    for (const variable of variables) {
      const match = pairs.has(variable) ? undefined : candidates.get(nameAndKey(variable))?.shift();
      if (!match) continue;
      pairs.set(variable, match);
      free.delete(match);
    }
  }
  // Of several names for the same bytes, each build may lead with another.
  const byAlias = new Map(
    [...free].flatMap((each) => [each.name, ...each.symbols].map((name) => [name, each] as const)),
  );
  for (const variable of variables.filter((each) => !pairs.has(each))) {
    const match = [variable.name, ...variable.symbols]
      .map((name) => byAlias.get(name))
      .find((each) => each && free.delete(each));
    if (match) pairs.set(variable, match);
  }
  return pairs;
}
