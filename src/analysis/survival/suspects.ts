// What an empty section may have held, where no input says.
import type { OutputSection } from "../../../grammars/map/syntax.js";
import type { Definition } from "../../formats/debug/debug-info.js";
import type { Firmware } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";
import { ownDebug } from "../../model/places.js";
import { soundsLikeVectorTable } from "../../model/section-kinds.js";
import { listed } from "../../util/lists.js";
import { sourceName } from "./present.js";
import type { RemovedVariable } from "./profile.js";
import { ltoObjectsOf } from "./uses.js";
import {
  nameIn,
  NO_LOCATION,
  pluginLine,
  pluginOnlySymbols,
  presentNames,
  removedVariable,
  unplacedDefinitions,
} from "./traces.js";

/** Scripts keep many sections that stay empty, but one of such a name was written for the program's own data. */
const FOR_SETTINGS = /param|^\.(?:app_?|user_?)?(?:config|cfg)|setting|calib|(?:^|[._])cal$|version/i;

function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]?[a-z]{2,}|[A-Z]{3,}/g) ?? [])
    .filter(({ length }) => length > 2)
    .map((word) => word.toLowerCase());
}

function isGlobalConstant(firmware: Firmware, definition: Definition): boolean {
  return definition.external && ownDebug(firmware)?.typeOf(definition)?.isConst === true;
}

/** Without the objects and the source, an empty section and the missing symbols are all there is. */
export function suspectOf(firmware: Firmware, section: OutputSection): RemovedVariable | undefined {
  const stems = wordsOf(section.name).map((word) => word.replace(/s$/, ""));
  const resembles = (name: string): boolean =>
    wordsOf(name).some((word) => stems.some((stem) => word.startsWith(stem) || stem.startsWith(word)));
  const missing = [...unplacedDefinitions(firmware).values()]
    .flatMap(([first]) => first ?? [])
    .filter((each) => !presentNames(firmware).has(nameIn(each)));
  const isForSettings = FOR_SETTINGS.test(section.name);
  const constants = isForSettings ? missing.filter((each) => isGlobalConstant(firmware, each)) : [];
  const definition =
    missing.find(({ name }) => resembles(name)) ?? (constants.length === 1 ? constants[0] : undefined);
  const globals = ownDebug(firmware)
    ? []
    : pluginOnlySymbols(firmware).filter(({ symbol }) => !/\(|handler$|^main$/i.test(symbol));
  const candidates = globals.filter(({ symbol }) => resembles(symbol));
  // Every LTO build has such globals, so they count only where a whole region was set aside.
  const hasOwnRegion =
    isForSettings &&
    firmware.regions.some(({ name, origin }) => origin === section.address || resembles(name));
  const others = [
    ...constants.map(nameIn),
    ...(hasOwnRegion ? globals : []).map(({ symbol }) => sourceName(symbol)),
  ];
  const symbol = definition
    ? (definition.linkageName ?? definition.name)
    : candidates.length === 1
      ? candidates[0]?.symbol
      : undefined;
  const isVectors = soundsLikeVectorTable(section.name);
  const isKept = firmware
    .script()
    ?.sections.some(({ name, inputs }) => name === section.name && inputs.some(({ keep }) => keep));
  const hasEveryObject =
    ltoObjectsOf(firmware).length > 0 &&
    (firmware.map?.loads ?? []).every(
      (file) =>
        !/\.o(?:bj)?$/.test(file) ||
        isLtoTemporary(file) ||
        /crt\w*\.o$/.test(file) ||
        firmware.objects.get(file),
    );
  if (!isVectors && ((symbol === undefined && others.length === 0) || isKept === false || hasEveryObject))
    return undefined;

  const crossReference = pluginOnlySymbols(firmware).find(
    (each) => symbol !== undefined && sourceName(each.symbol) === sourceName(symbol),
  );
  return removedVariable(firmware, symbol ?? section.name, {
    section: section.name,
    placement: "section",
    location: definition?.location,
    cause: isVectors ? "compiler" : "guessed",
    evidence: [
      `the section ${section.name} is empty${isKept ? ", although the script keeps it" : ""}`,
      ...(crossReference ? [pluginLine(crossReference.file)] : []),
      ...(definition ? [NO_LOCATION] : []),
      ...(symbol === undefined && others.length > 0
        ? [`among the names that LTO removed or hid: ${listed(others)}`]
        : []),
    ],
  });
}
