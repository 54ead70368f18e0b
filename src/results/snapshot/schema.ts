// Version 1 of the snapshot format. Unknown keys are dropped, so a later release may add some and keep the version.
import * as v from "valibot";
import { withSpareSpace } from "../../analysis/sizes/old-sizes.js";
import type { ReportSection, ReportSymbol } from "../../analysis/sizes/types.js";
import type { Finding } from "../../model/findings.js";
import type { Region } from "../../model/firmware.js";
import type { RuleName } from "../../model/rule-names.js";
import type { Report } from "../report/types.js";
import { count, location, maybeText, texts } from "./fields.js";
import { profileSchema } from "./profile-schema.js";
import type { Snapshot } from "./snapshot.js";

const MEMORIES = ["flash", "ram", "eeprom", "other"] as const;

const totals = (): v.GenericSchema<Report["totals"]> => v.object({ flash: count(), ram: count() });

function region(): v.GenericSchema<Region> {
  return v.object({
    name: v.string(),
    origin: v.number(),
    length: v.number(),
    linkerLength: v.number(),
    lengthFrom: v.picklist(["linker", "chip", "family"]),
    attributes: v.string(),
    kind: v.picklist(MEMORIES),
    used: v.number(),
    occupied: count(),
    reserved: count(),
    free: v.number(),
    spare: v.optional(
      v.array(
        v.object({
          kind: v.picklist(["gap", "reserved", "padding"]),
          section: maybeText(),
          address: count(),
          size: count(),
        }),
      ),
    ),
  });
}

function section(): v.GenericSchema<ReportSection> {
  return v.object({
    name: v.string(),
    address: count(),
    loadAddress: count(),
    size: count(),
    stored: v.boolean(),
    assumed: v.boolean(),
    memory: v.picklist(MEMORIES),
    loadMemory: v.optional(v.picklist(MEMORIES)),
    region: maybeText(),
    loadRegion: maybeText(),
    spare: v.optional(count()),
  });
}

function symbol(): v.GenericSchema<ReportSymbol> {
  return v.object({
    name: v.string(),
    mangled: maybeText(),
    aliases: texts(),
    kind: v.picklist(["function", "variable", "unnamed", "strings", "linker", "fill", "reserved"]),
    section: v.string(),
    address: count(),
    size: count(),
    estimated: v.optional(v.literal(true)),
    object: maybeText(),
    archive: maybeText(),
    source: maybeText(),
  });
}

function report(): v.GenericSchema<Report> {
  return v.object({
    schemaVersion: v.literal(1),
    name: v.string(),
    inputs: v.object({ map: maybeText(), elf: maybeText(), script: maybeText() }),
    target: v.object({ architecture: v.picklist(["avr", "arm", "other"]), mcu: maybeText() }),
    totals: totals(),
    reserved: count(),
    regions: v.array(region()),
    sections: v.array(section()),
    warnings: texts(),
    assumptions: texts(),
    symbols: v.array(symbol()),
  });
}

function finding(): v.GenericSchema<Finding> {
  return v.object({
    // A later release may have more rules.
    rule: v.custom<RuleName>((name) => typeof name === "string"),
    severity: v.picklist(["error", "warning", "info"]),
    subject: v.string(),
    message: v.string(),
    evidence: texts(),
    fix: v.string(),
    bytes: v.optional(v.number()),
    saves: v.optional(totals()),
    location: v.optional(location()),
  });
}

export function snapshotSchema(): v.GenericSchema<Snapshot> {
  return v.object({
    rules: texts(),
    findings: v.array(finding()),
    duplicateBytes: count(),
    inlined: v.array(v.object({ name: v.string(), unit: maybeText(), hosts: texts() })),
    recordsInlining: v.optional(v.boolean()),
    landmarks: v.array(v.object({ name: v.string(), file: v.string(), line: count() })),
    stack: v.optional(
      v.object({
        bytes: count(),
        bounded: v.boolean(),
        available: v.optional(v.number()),
        configured: v.optional(v.boolean()),
      }),
    ),
    checksum: v.optional(count()),
    vectors: v.optional(
      v.array(v.object({ name: v.string(), address: count(), initialStackPointer: v.optional(count()) })),
    ),
    strings: v.optional(v.array(v.object({ text: v.string(), size: count() }))),
    report: v.pipe(report(), v.transform(withSpareSpace<Report>)),
    flash: profileSchema(),
  });
}
