// Handlers that miss the default's name: by their linkage, their parameters or their spelling.
import type { SourceLocation } from "../../../formats/debug/debug-info.js";
import { demangle } from "../../../formats/demangle/demangle.js";
import type { Firmware } from "../../../model/firmware.js";
import { fileLabel } from "../../../model/input-files.js";
import { crossReferenceOf } from "../../../model/link/linked-files.js";
import { placeOf } from "../../../model/link/live-inputs.js";
import { isCName, sourceName } from "../../../model/link/names.js";
import { globalsOf } from "../../../model/link/object-symbols.js";
import { isDefaultHandler } from "../../../model/pieces/labels.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { listed } from "../../../util/lists.js";
import { bareName } from "../../../util/paths.js";
import type { Problem } from "../../rule.js";
import { isHandlerName, isUnknownAvrVector, likeness, openingOf, spellingOf } from "../handler-names.js";
import { missesAvrVector } from "./avr-vectors.js";
import { type DefaultHandler, defaultHandlers } from "./default-handlers.js";
import { DISCARDED, fateOf, type WrittenFunction, writtenFunctions } from "./written-functions.js";

function sourceLocation(firmware: Firmware, { name, file }: WrittenFunction): SourceLocation | undefined {
  return firmware
    .debug()
    ?.definitions()
    .find((each) => each.name === name.bare && bareName(each.unit) === bareName(file ?? each.unit))?.location;
}

/** A map alone does not say what is weak, but a handler that is linked under its C name and dropped under its C++ name tells enough. */
function presumedDefault(
  firmware: Firmware,
  { name, file, disuse }: WrittenFunction,
): DefaultHandler | undefined {
  const winner =
    isHandlerName(name.bare) && !firmware.elf && disuse !== undefined
      ? placeOf(firmware, name.bare)?.file
      : undefined;
  if (winner === undefined || winner === file || firmware.objects.get(winner)) return undefined;
  return {
    symbol: name.bare,
    file: winner,
    isAlias: false,
    evidence: `the link uses the definition in ${fileLabel(winner)}`,
  };
}

function lacksCLinkage(firmware: Firmware, written: WrittenFunction): Problem | undefined {
  const { name, disuse } = written;
  if (!name.hasParameters) return undefined;
  const known = defaultHandlers(firmware).get(name.bare);
  const handler = known ?? presumedDefault(firmware, written);
  const isPlainlyMeant = isHandlerName(name.bare) && name.qualified === name.bare;
  if (
    !handler ||
    (!isPlainlyMeant && (disuse === undefined || (!isHandlerName(name.bare) && name.qualified !== name.bare)))
  )
    return undefined;
  return {
    subject: name.bare,
    severity: known && isPlainlyMeant ? "error" : "warning",
    message: `${name.full} has a C++ name, so it does not replace the default ${name.bare}`,
    evidence: [fateOf(written), handler.evidence],
    fix: `define it as a free function with extern "C"`,
  };
}

/** The default is a C++ function, as Arduino's `serialEvent` is, and the replacement was written in C. */
function lacksCppLinkage(
  written: WrittenFunction,
  cppDefaults: ReadonlyMap<string, DefaultHandler[]>,
): Problem | undefined {
  const handler =
    written.disuse === undefined
      ? undefined
      : cppDefaults
          .get(written.name.bare)
          ?.find(({ symbol }) => sourceName(symbol).qualified === written.name.qualified);
  if (!handler || demangle(handler.symbol) === written.name.full) return undefined;
  return {
    subject: written.name.qualified,
    severity: "warning",
    message: `${written.name.full} does not replace the default ${demangle(handler.symbol)}, because their linkage or parameters differ`,
    evidence: [fateOf(written), handler.evidence],
    fix: `define it in C++, exactly as ${demangle(handler.symbol)}`,
  };
}

/** It has the right name, and still lost: it is static, or weak and linked after the default. */
function isOutranked(firmware: Firmware, written: WrittenFunction): Problem | undefined {
  const handler = defaultHandlers(firmware).get(written.symbol);
  if (!handler?.isAlias || written.disuse === undefined || written.file === handler.file || firmware.lto)
    return undefined;
  return {
    subject: written.symbol,
    severity: "warning",
    message: `${written.symbol} is static or weak, so it does not replace the default`,
    evidence: [fateOf(written), handler.evidence],
    fix: "define it as an ordinary global function",
  };
}

/** A discarded section does not tell. A static one, such as `timer_irq_handler`, is installed at run time. */
function seemsStatic(firmware: Firmware, { symbol, disuse, file }: WrittenFunction): boolean {
  if (disuse !== DISCARDED) return false;
  const object = file === undefined ? undefined : firmware.objects.get(file);
  if (object) return !globalsOf(object).some(({ name }) => name === symbol);
  return firmware.map?.crossReferences
    ? !crossReferenceOf(firmware, symbol)
    : symbol === symbol.toLowerCase();
}

const spellingOfHandler = oncePer(({ symbol }: DefaultHandler) => spellingOf(symbol));

function isMisspelled(
  firmware: Firmware,
  written: WrittenFunction,
  handlers: readonly DefaultHandler[],
): Problem | undefined {
  const { name, file, disuse, isKnown, isUseUnknown } = written;
  if ((disuse === undefined && !isUseUnknown) || isKnown || name.qualified !== name.bare) return undefined;
  if (
    defaultHandlers(firmware).has(name.bare) ||
    isDefaultHandler(name.bare) ||
    seemsStatic(firmware, written)
  )
    return undefined;
  const attempt = spellingOf(name.bare);
  const near = groupBy(
    handlers.filter((handler) => handler.file !== file || file === undefined || firmware.lto),
    (handler) => likeness(attempt, spellingOfHandler(handler)),
  );
  const meant = near.get("slip") ?? (disuse === undefined ? undefined : near.get("similar")) ?? [];
  const [first] = meant;
  if (!first) return undefined;
  return {
    subject: name.bare,
    severity: near.has("slip") && disuse !== undefined ? "error" : "warning",
    message: `${name.bare} ${disuse === undefined ? "seems to be misspelled" : "is never called"}, so the default handler runs for ${listed(meant.map(({ symbol }) => symbol))}`,
    evidence: [fateOf(written), first.evidence],
    fix: `${meant.length > 1 ? "give it the name that the start-up code uses, such as" : "rename it to"} ${first.symbol}${name.hasParameters ? `, with extern "C"` : ""}`,
  };
}

export function misnamed(firmware: Firmware): Problem[] {
  const defaults = [...defaultHandlers(firmware).values()];
  const handlers = defaults.filter(({ symbol }) => isHandlerName(symbol) && !symbol.startsWith("__vector_"));
  const cppDefaults = groupBy(
    defaults.filter(({ symbol }) => !isCName(symbol)),
    ({ symbol }) => sourceName(symbol).bare,
  );
  const openings = new Set(handlers.map(({ symbol }) => openingOf(symbol)));
  const resemblesDefault = (name: string): boolean =>
    isHandlerName(name) ||
    isUnknownAvrVector(name) ||
    defaultHandlers(firmware).has(name) ||
    cppDefaults.has(name) ||
    openings.has(openingOf(name));
  return writtenFunctions(firmware, resemblesDefault).flatMap((written) => {
    const fault =
      lacksCLinkage(firmware, written) ??
      lacksCppLinkage(written, cppDefaults) ??
      isOutranked(firmware, written) ??
      missesAvrVector(firmware, written) ??
      isMisspelled(firmware, written, handlers);
    return fault ? [{ ...fault, location: sourceLocation(firmware, written) }] : [];
  });
}
