// The ways in which a compiler gets to see the value of a variable that looks protected. Each returns the reason.
import type { Definition } from "../../../formats/debug/debug-info.js";
import type { Firmware } from "../../../model/firmware.js";
import { crossReferencesOf } from "../../../model/map-queries.js";
import { nameOf } from "../../../model/lookup.js";
import { fileLabel } from "../../../model/input-files.js";
import type { ObjectFile } from "../../../model/object-files.js";
import { inputFileOf } from "../../../model/origin.js";
import { isHeader, ownDebug } from "../../../model/places.js";
import { symbolOfInput } from "../../../model/section-names.js";
import { groupBy } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import { baseName } from "../../../util/paths.js";
import { mentionsOf, shapeOf, type Source, sourceAt } from "../source/sources.js";
import type { Described } from "./compiled-file.js";

function ownSource({ firmware, definition }: Described): Source | undefined {
  return definition?.unit === undefined ? undefined : sourceAt(firmware, definition.unit);
}

/** GCC folds the reads of an alias that is not volatile itself. */
export function leakByAlias(variable: Described, hasOtherNames: boolean): string | undefined {
  return hasOtherNames || ownSource(variable)?.aliased().has(variable.piece.symbol)
    ? "it has an alias, and the compiler can use its value under that name"
    : undefined;
}

/** `static const int gain = 5;` in a class. A namespace gives the same kind of symbol. */
function leakByClass({ piece, compilation }: Described): string | undefined {
  return (compilation?.mayDeclareValue ?? nameOf(piece).includes("::"))
    ? "it may be a class member that gets its value in a header"
    : undefined;
}

const globalDefinitions = oncePer((firmware: Firmware) =>
  groupBy<Definition, string>(
    (ownDebug(firmware)?.definitions() ?? []).filter(({ kind, external }) => kind === "variable" && external),
    ({ linkageName, name }) => linkageName ?? name,
  ),
);

const discardersOf = oncePer(
  ({ map }: Firmware) => new Map(map?.discarded.map(({ name, file }) => [symbolOfInput(name), file])),
);

const weakDefinitionsIn = oncePer(({ lto, elf }: ObjectFile) => {
  const weak =
    lto?.symbols.filter(({ weak, defined }) => weak && defined) ??
    elf.symbols().filter(({ binding, section }) => binding === "weak" && section);
  return new Set(weak.map(({ name }) => name));
});

/** GCC uses the value of a weak constant in its own file, even where another definition wins. */
export function leakByWeakDefault({ firmware, piece, definition }: Described): string | undefined {
  const { symbol } = piece;
  if (piece.elf?.binding === "local" && !firmware.lto) return undefined;
  const table = firmware.map && crossReferencesOf(firmware.map);
  const others = (table?.get(symbol) ?? table?.get(nameOf(piece)))?.files.map(({ file }) => file) ?? [];
  const definesWeakly = (file: string): boolean => {
    const object = firmware.objects.get(file);
    return object !== undefined && weakDefinitionsIn(object).has(symbol);
  };
  const isPlainConstant = (other: Definition): boolean => {
    const type = ownDebug(firmware)?.typeOf(other);
    return !type || (type.isConst && !type.isVolatile);
  };
  // The debug data of a weak default points at the definition that won, and may be all that describes it.
  const described = (globalDefinitions(firmware).get(symbol) ?? []).filter(
    ({ unit }) => unit !== definition?.unit,
  );
  const rival =
    described.length > 0
      ? described.find(isPlainConstant)?.unit
      : (others.find((file) => definesWeakly(file) && file !== inputFileOf(firmware, piece)) ??
        (definition ? undefined : discardersOf(firmware).get(symbol)));
  return rival && `${baseName(fileLabel(rival))} defines it too, and the compiler can use that value there`;
}

/** Each file that includes the header has the value, and the linker keeps one copy. */
function leakByHeader({ piece, definition }: Described): string | undefined {
  const file = definition?.location?.file;
  return piece.elf?.binding === "weak" && (file === undefined || isHeader(file))
    ? "it is weak or inline, so other files may have its value"
    : undefined;
}

/** `const int limit = 2 * gain;` beside the definition of `gain`. */
function leakByInitialiser(variable: Described): string | undefined {
  const { definition, type, piece } = variable;
  const source = ownSource(variable);
  if (!source || !definition) return undefined;
  // avr-gcc 5 describes a `__flash` array as a scalar.
  const shape = type?.size === piece.size ? shapeOf(type) : "array";
  const copy = mentionsOf(definition, source, shape).find(({ kind, routine }) => kind === "read" && !routine);
  return copy && `${baseName(source.file)}:${copy.line} copies its value into another constant`;
}

/** Other files may have its value even without LTO. */
export function leakToOtherFiles(variable: Described): string | undefined {
  return leakByHeader(variable) ?? leakByClass(variable) ?? leakByWeakDefault(variable);
}

/** For a variable in a file without code. */
export function leakFromFile(variable: Described): string | undefined {
  return leakToOtherFiles(variable) ?? leakByInitialiser(variable);
}
