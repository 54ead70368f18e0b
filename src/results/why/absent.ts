// What became of a symbol that is not in the image. Each witness tells what it saw; the best informed comes first.
import { demangle, plainName } from "../../formats/demangle/demangle.js";
import type { Firmware } from "../../model/firmware.js";
import { fileLabel } from "../../model/input-files.js";
import { isLinked, ownObjects, unextractedMembers } from "../../model/link/linked-files.js";
import { discardsByFile } from "../../model/link/live-inputs.js";
import { removedByLto } from "../../model/link/lto-removed.js";
import { globalsOf, isDefinition } from "../../model/link/object-symbols.js";
import { assignmentsOf } from "../../model/map-queries.js";
import type { ObjectFile } from "../../model/object-files.js";
import { symbolOfInput } from "../../model/section-names.js";
import { groupBy, unique } from "../../util/collections.js";
import { lines, listed } from "../../util/lists.js";
import type { NameTest } from "./names.js";
import { dropped, optimised, type Sighting } from "./sighting.js";

type Witness = (firmware: Firmware, isWanted: NameTest, query: string) => Sighting[];

const UNASKED = "the script defines it with PROVIDE, which has no effect because no code uses it";

function definedIn(object: ObjectFile): string[] {
  return globalsOf(object)
    .filter(isDefinition)
    .map(({ name }) => name);
}

const script: Witness = ({ map, elf }, isWanted) => {
  const reason = "the linker defines it; it is only an address, and takes no space";
  if (!map) {
    const labels = elf
      ?.symbols()
      .filter(
        ({ type, size, binding, placement }) =>
          type === "none" && size === 0 && binding !== "local" && placement !== "undefined",
      );
    return (labels ?? [])
      .filter(({ name }) => isWanted(name))
      .map(({ name, address }) => ({
        symbol: name,
        address,
        status: "script-symbol",
        reason,
        evidence: "the ELF has it, with no type or size",
      }));
  }
  return assignmentsOf(map).flatMap(({ target: symbol, value, text }): Sighting[] => {
    if (symbol === undefined || symbol === "." || !isWanted(symbol)) return [];
    const evidence = `the script says ${text}`;
    if (value !== undefined) return [{ symbol, address: value, status: "script-symbol", reason, evidence }];
    return text.startsWith("PROVIDE") ? [{ symbol, status: "not-provided", reason: UNASKED, evidence }] : [];
  });
};

const inlining: Witness = (firmware, isWanted) => {
  const calls = firmware.debug()?.inlinedCalls() ?? [];
  const wanted = calls.filter(({ callee }) => isWanted(callee.linkageName ?? callee.name));
  return [...groupBy(wanted, ({ callee }) => callee.linkageName ?? callee.name)].map(([symbol, copies]) => {
    const hosts = unique(copies.map(({ host }) => plainName(demangle(host.linkageName ?? host.name))));
    const sites = unique(
      copies.flatMap(({ callSite }) =>
        callSite ? callSite.file + (callSite.line ? `:${callSite.line}` : "") : [],
      ),
    );
    return {
      symbol,
      status: "inlined",
      reason: `${firmware.lto ? "LTO or the compiler" : "the compiler"} inlined it into ${listed(hosts)}, and no separate copy is left`,
      evidence: `the debug data shows that it is inlined${sites.length > 0 ? ` at ${listed(sites)}` : ""}`,
    };
  });
};

const discardedSections: Witness = (firmware, isWanted) =>
  [...discardsByFile(firmware).values()].flat().flatMap((section) => {
    const symbol = symbolOfInput(section.name) ?? section.name;
    return isWanted(symbol) && (symbol !== section.name || !isWanted(".any"))
      ? [dropped(firmware, symbol, section)]
      : [];
  });

const linkedObjects: Witness = (firmware, isWanted, query) => {
  const runtime = firmware.objects.membersDefining(query).filter((member) => isLinked(firmware, member));
  return unique([...ownObjects(firmware), ...runtime]).flatMap((object) => {
    const { name: file, lto, elf } = object;
    if (lto && firmware.lto)
      return definedIn(object)
        .filter(isWanted)
        .map((symbol) => optimised(firmware, symbol, file, `${fileLabel(file)} defines it`));
    return elf.symbols().flatMap(({ name, size, section, placement }) => {
      const holder = placement === "common" ? "COMMON" : section?.name;
      const gone =
        size > 0 &&
        isWanted(name) &&
        discardsByFile(firmware)
          .get(file)
          ?.find((each) => each.name === holder);
      return gone ? [dropped(firmware, name, gone, size)] : [];
    });
  });
};

/** Searching the runtime's archives by anything but their index would read them all. */
const archives: Witness = (firmware, isWanted, query) => {
  return unique([...firmware.objects.membersDefining(query), ...unextractedMembers(firmware)])
    .filter((member) => !isLinked(firmware, member))
    .flatMap((member) =>
      definedIn(member)
        .filter(isWanted)
        .map((symbol): Sighting => ({
          symbol,
          file: member.name,
          status: "not-extracted",
          reason:
            "the linker did not take it from its archive, because no earlier file needs it (a weak reference does not count)",
          evidence: `${fileLabel(member.name)} defines it`,
        })),
    );
};

const crossReferences: Witness = (firmware, isWanted) =>
  (firmware.map?.crossReferences ?? []).flatMap(({ symbol, files }): Sighting[] => {
    const [first] = files;
    if (!first || !isWanted(symbol)) return [];
    const evidence = `the cross-reference table lists it for ${listed(files.map(({ file }) => fileLabel(file)))}`;
    if (first.fromPlugin) return [optimised(firmware, symbol, first.file, evidence)];
    // The first file defines it, if any does: then in a section that bears no symbol's name.
    const holder = discardsByFile(firmware)
      .get(first.file)
      ?.find(({ name }) => !symbolOfInput(name) && !/^\.ARM\.|\.str\d/.test(name));
    if (holder && !firmware.objects.get(first.file))
      return [{ ...dropped(firmware, symbol, holder), size: undefined, evidence }];
    return [
      {
        symbol,
        evidence,
        status: "undefined",
        reason: "it has no definition in the image; only weak references or removed code refer to it",
      },
    ];
  });

const debugData: Witness = (firmware, isWanted) =>
  (firmware.debug()?.definitions() ?? [])
    .filter(({ address, linkageName, name }) => address === undefined && isWanted(linkageName ?? name))
    .map(({ linkageName, name, unit }) => ({
      symbol: linkageName ?? name,
      status: "removed",
      reason: `${lines(firmware.lto && "LTO", "the compiler", !firmware.map && "the linker")
        .join(" or ")
        .replace(/ or (?=.* or )/, ", ")} removed it, because it is unused or was replaced by its value`,
      evidence: `the debug data of ${unit} describes it, but gives no address`,
    }));

const failedLink: Witness = (firmware, isWanted) =>
  removedByLto(firmware)
    .filter(({ symbol, isCertain }) => isCertain && isWanted(symbol))
    .map(({ symbol, definer, users }) => ({
      symbol,
      file: definer,
      status: "removed",
      reason: `LTO removed it, although ${listed(users.map(fileLabel))} needs it, so the link failed`,
      evidence: "mark it with __attribute__((used)) to keep it",
    }));

const WITNESSES = [
  script,
  failedLink,
  inlining,
  discardedSections,
  linkedObjects,
  archives,
  crossReferences,
  debugData,
];

export function sightingsOf(firmware: Firmware, isWanted: NameTest, query: string): Sighting[] {
  return WITNESSES.flatMap((witness) => witness(firmware, isWanted, query));
}
