import type { ScriptLocation } from "../../../grammars/script/source.js";
import type { InputDescription, NamePattern } from "../../../grammars/script/syntax.js";

export type { InputDescription, NamePattern, ScriptLocation };

/** What a linker script says before any link. A value that needs a link is absent. */
export interface LinkerScript {
  path: string;
  /** `path`, then each file that it includes. */
  files: string[];
  /** In ld's order. */
  regions: ScriptRegion[];
  /** Regions whose origin or length the script alone does not give. Each has a warning. */
  unknownRegions: string[];
  regionAliases: { alias: string; region: string }[];
  entry?: string;
  externs: string[];
  symbols: ScriptSymbol[];
  /** Names for which DEFINED was taken as false. An object file or --defsym could define them. */
  assumedUndefined: string[];
  /** The first INSERT. With one, the script adds to another script instead of replacing it. */
  insert?: { position: "after" | "before"; section: string };
  /** In the script's order, with overlay members and /DISCARD/. */
  sections: ScriptSection[];
  warnings: string[];
}

export interface ScriptRegion {
  name: string;
  origin: number;
  length: number;
  /** As a map prints them: `xr`, `rw !x`, or empty. */
  attributes: string;
  location: ScriptLocation;
}

export interface ScriptSymbol {
  name: string;
  /** Negative where the top bit of ld's 64 is set. */
  value?: number;
  /** By PROVIDE: defined only if something uses it and nothing else defines it. */
  provided: boolean;
  location: ScriptLocation;
}

export interface ScriptSection {
  name: string;
  address?: number;
  loadAddress?: number;
  /** It has `AT(…)`, or is in an overlay that has. */
  hasLoadExpression: boolean;
  /** NOLOAD, COPY, INFO, DSECT, OVERLAY, READONLY, or `TYPE=SHT_NOTE` and the like. */
  type?: string;
  /** ONLY_IF_RO, ONLY_IF_RW or SPECIAL. */
  constraint?: string;
  /** Aliases are resolved, here and in `loadRegion`. */
  region?: string;
  loadRegion?: string;
  /** The members of one OVERLAY share a number, from 1. */
  overlay?: number;
  location: ScriptLocation;
  inputs: ScriptInput[];
}

export interface ScriptInput extends InputDescription {
  location: ScriptLocation;
}
