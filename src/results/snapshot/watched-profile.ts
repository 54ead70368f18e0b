import type { ReportSymbol } from "../../analysis/sizes/types.js";
import type { FlashProfile, PresentVariable } from "../../analysis/survival/profile.js";
import { isWatchedBy, type Names, watchesByName, watchesSection } from "../../analysis/survival/watches.js";
import type { Watch } from "../../model/config.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { isGlob } from "../../util/glob.js";
import type { Snapshot } from "./snapshot.js";

const NOT_ANALYSED =
  "it is no variable of the program's own with bytes in the image, so only `fwlens check` follows its reads";

function namesOf({ name, mangled, aliases, section, kind }: ReportSymbol): Names & { section: string } {
  if (kind === "unnamed") return { name: section, symbols: [], section };
  return { name: withoutCloneSuffix(name), symbols: [mangled ?? name, ...aliases], section };
}

function isWatched(symbol: ReportSymbol, watch: Watch, { variables }: FlashProfile): boolean {
  const names = namesOf(symbol);
  if (symbol.kind === "variable") return isWatchedBy(watch, names);
  if (symbol.kind === "function") return !isGlob(watch.name) && watchesByName(watch, names);
  return (
    symbol.kind === "unnamed" &&
    watchesSection(watch, names) &&
    !variables.some(({ section }) => section === symbol.section)
  );
}

function unanalysed(symbol: ReportSymbol): PresentVariable {
  const flags = { isStatic: false, isPinned: false, cannotFold: false, isForHardware: false };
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

/** A watch may name what the profile leaves out, such as a function, and that must not look removed. */
export function profileFor({ flash, report }: Snapshot, watches: readonly Watch[]): FlashProfile {
  if (watches.length === 0) return flash;
  const known = new Set(flash.variables.map(({ section, address }) => `${address} ${section}`));
  const others = report.symbols.filter(
    (symbol) =>
      !known.has(`${symbol.address} ${symbol.section}`) &&
      watches.some((watch) => isWatched(symbol, watch, flash)),
  );
  return { ...flash, variables: [...flash.variables, ...others.map(unanalysed)] };
}
