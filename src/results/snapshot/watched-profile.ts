// A snapshot and the watches go in. Out comes its flash profile, with whatever else they name.
import type { ReportSymbol } from "../../analysis/sizes/types.js";
import type { FlashProfile, PresentVariable } from "../../analysis/survival/profile.js";
import { type Names, watchesByName, watchesSection, watchFinder } from "../../analysis/survival/watches.js";
import type { Watch } from "../../model/config.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { isGlob } from "../../util/glob.js";
import type { Snapshot } from "./snapshot.js";

const NOT_ANALYSED = "the snapshot does not hold its reads; `fwlens check` finds them";

function namesOf({ name, mangled, aliases, section, kind }: ReportSymbol): Names & { section: string } {
  if (kind === "unnamed") return { name: section, symbols: [], section };
  return { name: withoutCloneSuffix(name), symbols: [mangled ?? name, ...aliases], section };
}

function isWatched(symbol: ReportSymbol, watch: Watch, { variables }: FlashProfile): boolean {
  const names = namesOf(symbol);
  if (symbol.kind === "variable") return true;
  if (symbol.kind === "function") return !isGlob(watch.name) && watchesByName(watch, names);
  return (
    symbol.kind === "unnamed" &&
    watchesSection(watch, names) &&
    !variables.some(({ section }) => section === symbol.section)
  );
}

function unanalysed(symbol: ReportSymbol): PresentVariable {
  const flags = { isStatic: false, cannotFold: false, isForHardware: false };
  const { address, size } = symbol;
  return {
    ...namesOf(symbol),
    address,
    size,
    ...flags,
    uses: [],
    reads: [],
    doubts: [NOT_ANALYSED],
    idleReferences: [],
    twins: [],
  };
}

/**
 * A watch may name what the profile leaves out, such as a function, and that must not look removed.
 * @param baseline a variable that it watches may have left its section
 */
export function profileFor(
  { flash, report }: Snapshot,
  watches: readonly Watch[],
  baseline?: Snapshot,
): FlashProfile {
  const held = new Set(flash.variables.map(({ name }) => name));
  const earlier = (baseline?.flash.variables ?? []).filter(
    (each) => !held.has(each.name) && (each.placement ?? watchFinder(watches)(each).length > 0),
  );
  if (watches.length === 0 && earlier.length === 0) return flash;
  const missed = new Set(earlier.map(({ name }) => name));
  const known = new Set(flash.variables.map(({ section, address }) => `${address} ${section}`));
  const isWanted = (symbol: ReportSymbol): boolean => {
    const names = namesOf(symbol);
    if (symbol.kind === "variable" && missed.has(names.name)) return true;
    return watchFinder(watches)(names).some((watch) => isWatched(symbol, watch, flash));
  };
  const others = report.symbols.filter(
    (symbol) => !known.has(`${symbol.address} ${symbol.section}`) && isWanted(symbol),
  );
  return { ...flash, variables: [...flash.variables, ...others.map(unanalysed)] };
}
