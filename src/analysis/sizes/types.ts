// A build's sizes as plain data, which reports print, budgets measure and snapshots store.
import type { Firmware, MemoryKind, PieceKind, Region, Target } from "../../model/firmware.js";

/** A report without its list of symbols, which is the costly part. */
export interface Summary {
  schemaVersion: 1;
  /** The build's file name, without folder and extension. */
  name: string;
  inputs: Firmware["inputs"];
  target: Target;
  /** `flash`: the bytes that the image stores. `ram`: those taken at run time, `reserved` included. */
  totals: { flash: number; ram: number };
  /** The RAM that is set aside for heap and stack. */
  reserved: number;
  regions: Region[];
  sections: ReportSection[];
  warnings: string[];
  /** What was inferred for lack of an ELF or a script. */
  assumptions: string[];
}

export interface ReportSection {
  name: string;
  address: number;
  loadAddress: number;
  size: number;
  /** Its bytes are in the image. */
  stored: boolean;
  /** The inputs do not confirm `stored`, `memory`, or that it takes memory at all. */
  assumed: boolean;
  /** The memory that it runs in, and the one that holds its image. */
  memory: MemoryKind;
  loadMemory?: MemoryKind;
  region?: string;
  /** Present when its image is not at its run address. */
  loadRegion?: string;
  /** The part of `size` that is padding up to a fixed address, and counts as free. */
  spare?: number;
}

export interface ReportSymbol {
  /** Demangled; a label in square brackets for bytes without a symbol. */
  name: string;
  mangled?: string;
  aliases: string[];
  kind: PieceKind;
  section: string;
  address: number;
  size: number;
  /** The size is the distance to the next symbol. */
  estimated?: true;
  object?: string;
  archive?: string;
  source?: string;
}

export interface Sizes extends Summary {
  symbols: ReportSymbol[];
}

/** One limit of a budget, with the build's figure. */
export interface BudgetUse {
  /** What was measured: `region FLASH`, `total flash`, `the stack`. */
  measured: string;
  kind: "limit" | "growth";
  bytes: number;
  allowed: number;
}
