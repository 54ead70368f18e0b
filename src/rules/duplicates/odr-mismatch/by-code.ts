// Copies of an inline function whose code differs, in files without debug data.
import { demangle, plainName } from "../../../formats/demangle/demangle.js";
import type { ElfFile } from "../../../formats/elf/elf-file.js";
import type { Firmware } from "../../../model/firmware.js";
import { splitArchiveMember } from "../../../model/input-files.js";
import { objectOfSource } from "../../../model/origin.js";
import { ownDebug } from "../../../model/places.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { isTemplateInstance } from "../copies/names.js";
import type { ObjectBody } from "../copies/object-body.js";
import { differenceOf, type DiscardedCopy, isInline } from "./discarded.js";
import type { Mismatch } from "./mismatch.js";

/** A clash is one function or one class. Differences in more are the compiler's doing. */
const MANY_SCOPES = 3;
/** Among this many inline functions, the compiler treats one or two differently by chance. */
const MANY_SHARED = 8;
/** `in r28, SPL`, with which unoptimised AVR code sets up the frame of every function. */
const AVR_FRAME_SET_UP = Buffer.from([0xcd, 0xb7]);

const definedSymbols = oncePer(
  (object: ElfFile) =>
    new Set(
      object
        .symbols()
        .flatMap(({ name, placement, binding }) =>
          placement === "section" && binding === "global" ? [name] : [],
        ),
    ),
);

/** ARM objects record the processor and what the compiler optimised for. */
function showOtherFlags({ target }: Firmware, a: ObjectBody, b: ObjectBody): boolean {
  if (target.architecture === "avr")
    return a.bytes.includes(AVR_FRAME_SET_UP) !== b.bytes.includes(AVR_FRAME_SET_UP);
  const attributesOf = ({ object }: ObjectBody): string | undefined => {
    const section = object.section(".ARM.attributes");
    return section && object.contents(section).toString("latin1");
  };
  return attributesOf(a) !== attributesOf(b);
}

/** The file that defines a callee or a constant may build it in, where another file has to refer to it. */
function knowsMore(a: ObjectBody, b: ObjectBody): boolean {
  return b.references.some((name) => definedSymbols(a.object).has(name) && !isPlainUse(a, name));
}

/** A variable that both copies refer to was not built in. */
function isPlainUse({ object, references }: ObjectBody, name: string): boolean {
  return (
    references.includes(name) &&
    object.symbols().some((symbol) => symbol.name === name && symbol.type === "object")
  );
}

function differsWithoutCause(firmware: Firmware, copy: DiscardedCopy): boolean {
  const { differs, bodies } = differenceOf(firmware, copy);
  if (!differs) return false;
  // A library is built with flags of its own.
  if (!bodies)
    return splitArchiveMember(copy.kept.file).archive === splitArchiveMember(copy.dropped.file).archive;
  const [kept, dropped] = bodies;
  return !showOtherFlags(firmware, kept, dropped) && !knowsMore(kept, dropped) && !knowsMore(dropped, kept);
}

function scopeCount(copies: readonly DiscardedCopy[]): number {
  return new Set(copies.map(({ symbol }) => plainName(demangle(symbol)).replace(/::[^:]*$/, ""))).size;
}

/** Only DWARF describes a dropped copy: the linker deletes its STABS. */
const describedObjects = oncePer(
  (firmware: Firmware) =>
    new Set(
      [...(ownDebug(firmware)?.producers().keys() ?? [])].map((unit) => objectOfSource(firmware, unit)),
    ),
);

export function mismatchesByCode(firmware: Firmware, discarded: readonly DiscardedCopy[]): Mismatch[] {
  const undescribed = discarded.filter(({ kept, dropped }) =>
    [kept, dropped].some(({ file }) => !describedObjects(firmware).has(file)),
  );
  const differing = undescribed.filter(
    (copy) => differsWithoutCause(firmware, copy) && isInline(firmware, copy),
  );
  if (scopeCount(differing) >= MANY_SCOPES) return [];
  // What a template inlines depends on what else its file instantiates.
  const plain = differing.filter(({ symbol }) => !isTemplateInstance(symbol));
  const certainty =
    new Set(undescribed.map(({ symbol }) => symbol)).size >= MANY_SHARED ? "possible" : "likely";
  return [...groupBy(plain, ({ symbol }) => symbol)].map(([symbol, dropped]) => ({
    symbol,
    definitions: [],
    dropped,
    certainty,
  }));
}
