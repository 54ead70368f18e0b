// Turns the stack analysis into the result of `fwlens stack`, with the source's names and lines.
import { describeReason } from "../../analysis/stack/notes.js";
import { stackUseOf, whyNoStackUse } from "../../analysis/stack/stack.js";
import type { Reason, RootUse, Step } from "../../analysis/stack/types.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Config } from "../../model/config.js";
import type { Firmware } from "../../model/firmware.js";
import { unique } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { baseName } from "../../util/paths.js";
import type { Stack, StackRoot } from "./types.js";

export interface StackOptions {
  /** Its `stack` section is used. */
  config?: Config;
}

/** Throws an `InputError` unless the build has an ELF file with symbols, for Cortex-M or AVR. */
export function analyzeStack(firmware: Firmware, { config }: StackOptions = {}): Stack {
  const use = stackUseOf(firmware, config?.stack);
  if (!use) throw unusable(firmware);
  const { bytes, bounded, available, top, interrupts, notes } = use;
  return {
    schemaVersion: 1,
    inputs: firmware.inputs,
    worst: { bytes, bounded, withOneHandler: bytes - interrupts.nested + interrupts.single },
    available,
    top,
    interrupts,
    roots: use.roots.map((root) => rootOf(firmware, root)),
    indirectCalls: use.indirectCalls.map((call) => ({
      ...call,
      symbol: demangle(call.symbol),
      targets: call.targets.map(demangle),
    })),
    notes,
    warnings: [...firmware.warnings, ...use.warnings],
  };
}

function unusable(firmware: Firmware): InputError {
  const { map, elf } = firmware.inputs;
  const help = firmware.warnings[0] ?? "put it beside the map, or name it with --elf";
  return new InputError(
    `${elf ?? map ?? "the build"}: ${whyNoStackUse(firmware)}`,
    firmware.elf ? undefined : help,
  );
}

function rootOf(firmware: Firmware, root: RootUse): StackRoot {
  const { symbol, kind, bytes, available, vectors, path, reasons } = root;
  return {
    name: demangle(symbol),
    kind,
    bytes,
    bounded: reasons.length === 0,
    available,
    vectors: kind === "interrupt" ? vectors : undefined,
    path: path.map(stepOf),
    reasons: unique(reasons.map((reason) => describeReason(reason, lineOf(firmware, reason)))),
  };
}

function stepOf({ symbol: mangled, frame, address }: Step): StackRoot["path"][number] {
  const symbol = demangle(mangled);
  return { symbol, frame, mangled: symbol === mangled ? undefined : mangled, address };
}

function lineOf(firmware: Firmware, { address }: Reason): string | undefined {
  const location = firmware.debug()?.lineAt(address);
  return location?.line === undefined ? undefined : `${baseName(location.file)}:${location.line}`;
}
