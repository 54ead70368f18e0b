import type { Sizes, Summary } from "../../analysis/sizes/types.js";
import type { ReportString } from "../../analysis/strings/strings.js";
import type { Groups } from "../../analysis/origins/groups.js";

export const VIEWS = [
  "region",
  "section",
  "group",
  "folder",
  "archive",
  "object",
  "source",
  "symbol",
  "template",
] as const;
export type View = (typeof VIEWS)[number];

export interface ReportOptions {
  /** The levels of `breakdown`, outermost first. */
  by?: readonly View[];
  /** Keeps the largest rows of each list. In `breakdown`, one more row holds the rest. */
  top?: number;
  /** A glob: keeps the bytes whose symbol, section, object, archive or source it matches. */
  filter?: string;
  /** For the view `group`: the `groups` of the config. */
  groups?: Groups;
  /** Also lists the string literals. It needs the ELF. */
  strings?: boolean;
}

export interface Report extends Sizes {
  /** With `by`. */
  breakdown?: Breakdown;
  /** With `strings`; largest first. */
  strings?: ReportString[];
}

export interface Breakdown {
  by: View[];
  rows: BreakdownRow[];
}

/** A row's children add up to it, in each of the three figures. */
export interface BreakdownRow {
  name: string;
  /** Its bytes, counted once; under a region, its bytes in that region. */
  size: number;
  flash: number;
  ram: number;
  /** For a symbol: its object, which tells same-named statics apart. */
  object?: string;
  /** For a folder: its whole path. Its children are its subfolders, or else the rows of the next view. */
  folder?: string;
  children?: BreakdownRow[];
}

/** What the default report shows. */
export interface Overview {
  summary: Summary;
  symbols: Breakdown;
  /** Absent without a map. */
  objects?: Breakdown;
}
