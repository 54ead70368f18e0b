// The flash profile in version 1 of the snapshot format. A field that is added later must be optional.
import * as v from "valibot";
import type {
  Field,
  FlashProfile,
  PresentVariable,
  Protection,
  Read,
  RemovedVariable,
  Variable,
} from "../../analysis/survival/profile.js";
import { count, location, maybeText, texts } from "./fields.js";

const LOADS = ["direct", "loop", "indexed"] as const;
const ESCAPES = ["argument", "returned", "stored", "table", "range", "computed", "relocation"] as const;

function field(): v.GenericSchema<Field> {
  return v.object({ path: v.string(), offset: v.number(), size: v.number() });
}

function read(): v.GenericSchema<Read> {
  return v.object({
    kind: v.picklist([...LOADS, ...ESCAPES]),
    offset: v.number(),
    end: v.number(),
    width: count(),
    stride: count(),
    isBounded: v.boolean(),
    reader: v.string(),
    through: maybeText(),
    field: v.optional(field()),
  });
}

function variable(): v.GenericSchema<Variable> {
  return v.object({
    name: v.string(),
    symbols: texts(),
    section: maybeText(),
    inputSection: maybeText(),
    placement: v.optional(v.picklist(["section", "progmem"])),
    location: v.optional(location()),
    uses: v.array(v.object({ text: v.string(), isFromOtherFile: v.boolean(), field: v.optional(field()) })),
  });
}

function protection(): v.GenericSchema<Protection> {
  return v.object({
    reason: v.string(),
    compiler: v.optional(v.picklist(["gcc", "clang"])),
    missingInput: v.optional(v.picklist(["debug data", "map"])),
    hasLeak: v.optional(v.boolean()),
    mayUseLto: v.optional(v.boolean()),
    isProgramMemory: v.optional(v.boolean()),
  });
}

function present(): v.GenericSchema<PresentVariable> {
  const own = v.object({
    section: v.string(),
    address: count(),
    size: count(),
    isStatic: v.boolean(),
    twins: texts(),
    isPinned: v.optional(v.boolean()),
    cannotFold: v.boolean(),
    protection: v.optional(protection()),
    purpose: v.optional(v.picklist(["patching", "linker-set"])),
    ignoredSection: maybeText(),
    isMisread: v.optional(v.boolean()),
    isForHardware: v.boolean(),
    reads: v.array(read()),
    doubts: texts(),
    idleReferences: texts(),
  });
  return v.intersect([variable(), own]);
}

function removed(): v.GenericSchema<RemovedVariable> {
  const own = v.object({
    cause: v.picklist(["compiler", "collected", "guessed"]),
    mayBeCode: v.boolean(),
    wasWanted: v.boolean(),
    isForHardware: v.boolean(),
    evidence: texts(),
  });
  return v.intersect([variable(), own]);
}

export function profileSchema(): v.GenericSchema<FlashProfile> {
  return v.object({
    lto: v.boolean(),
    listsStatics: v.boolean(),
    variables: v.array(present()),
    removed: v.array(removed()),
    hidingPlaces: texts(),
    listsRemoved: v.optional(v.object({ globals: v.boolean(), files: texts() })),
    functions: texts(),
  });
}
