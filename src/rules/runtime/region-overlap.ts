// A build in; the regions that hold the contents of another region out.
import { codeOf, placesHolding, routinesNaming } from "../../analysis/runtime/code.js";
import { loadRangeOf, overlapOf, rangeOf } from "../../analysis/runtime/ram.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Range } from "../../model/claims.js";
import type { Firmware, Region, Section } from "../../model/firmware.js";
import { isNamed, nameOf, pieceAt } from "../../model/lookup.js";
import { assignmentsOf } from "../../model/map-queries.js";
import { sumBy } from "../../util/collections.js";
import { firstLines, leading, lines } from "../../util/lists.js";
import { bytes, hex } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";

/** A region that is named for the hardware is a second view of a memory, and sets nothing aside. */
const HARDWARE_PART =
  /^(?:\w*bank_?\w|(?:flash|rom|[a-z]*ram|[id]tcm|ccm)_?(?:\d[a-z]?|[lu]|lower|upper|total|all|alias)?)$/i;

/** A section's bytes at its run address or its load address. */
interface Extent extends Range {
  section: Section;
  isLoad: boolean;
}

function rangeOfRegion({ origin, linkerLength }: Region): Range {
  return { start: origin, end: origin + linkerLength };
}

function extentsOf({ sections }: Firmware): Extent[] {
  return sections.flatMap((section) => [
    { ...rangeOf(section), section, isLoad: false },
    ...(section.stored && section.loadAddress !== section.address
      ? [{ ...loadRangeOf(section), section, isLoad: true }]
      : []),
  ]);
}

/** The region that the script sends the bytes to, if the script is at hand. */
function assignedRegion(firmware: Firmware, { section, isLoad }: Extent): string | undefined {
  const described = firmware.script()?.sections.find(({ name }) => name === section.name);
  return isLoad ? described?.loadRegion : described?.region;
}

/** The bytes of `home` that lie in `other`. A map does not say whose they are, but those that cross its edge are. */
function intruders(firmware: Firmware, home: Region, other: Region): Extent[] {
  const [outer, inner] = [rangeOfRegion(home), rangeOfRegion(other)];
  const inBoth = extentsOf(firmware).filter(
    (extent) => extent.start >= outer.start && extent.start < outer.end && overlapOf(extent, inner) > 0,
  );
  if (inBoth.length === 0) return [];
  const crosses = inBoth.some(({ start, end }) => start < inner.start || end > inner.end);
  return inBoth.filter((extent) => {
    const assigned = assignedRegion(firmware, extent);
    if (assigned === undefined) return crosses && (extent.start !== inner.start || extent.end > inner.end);
    // A section of the outer region may be sent to the inner one's origin on purpose.
    const isSentThere = firmware
      .script()
      ?.sections.some(({ name, address }) => name === extent.section.name && address === extent.start);
    return (
      assigned === home.name &&
      (extent.start < inner.start || (!isSentThere && (crosses || followsOn(firmware, extent))))
    );
  });
}

function followsOn(firmware: Firmware, { start }: Extent): boolean {
  return extentsOf(firmware).some(({ end }) => end <= start && start - end < 16);
}

function originSymbolsOf({ map }: Firmware, region: Region): string[] {
  return (map ? assignmentsOf(map) : []).flatMap(({ text, value, target }) =>
    value === region.origin && text.includes(`ORIGIN (${region.name})`) ? (target ?? []) : [],
  );
}

/** How the program shows that it uses the region for something else. `isProof`: through a symbol made for that. */
function useOf(firmware: Firmware, region: Region): { text: string; isProof: boolean } | undefined {
  const symbols = originSymbolsOf(firmware, region);
  const program = codeOf(firmware);
  const name = symbols[0] ?? hex(region.origin);
  // Code that holds the address of a function or variable there means that, and not the region.
  if (!program || pieceAt(firmware, region.origin)?.address === region.origin) return undefined;
  const [user] = routinesNaming(program, region.origin);
  if (user)
    return {
      text: `${demangle(user.name)} uses ${name}, the start of ${region.name}`,
      isProof: symbols.length > 0,
    };
  const isInTable = symbols.length > 0 && placesHolding(program, region.origin).length > 0;
  return isInTable
    ? { text: `a table holds ${name}, the start of ${region.name}`, isProof: false }
    : undefined;
}

function extentText({ section, start, end, isLoad }: Extent, other: Region): string {
  const shift = start - section.address;
  const inside = section.pieces.filter(
    (piece) =>
      isNamed(piece) &&
      overlapOf(rangeOf({ address: piece.address + shift, size: piece.size }), rangeOfRegion(other)) > 0,
  );
  const size = bytes(overlapOf({ start, end }, rangeOfRegion(other)));
  return `${size} of ${isLoad ? "the initial values of " : ""}${section.name}${inside.length > 0 ? ` (${leading(inside, nameOf)})` : ""} are inside ${other.name}`;
}

function problemOf(firmware: Firmware, home: Region, other: Region): Problem[] {
  const [outer, inner] = [rangeOfRegion(home), rangeOfRegion(other)];
  const isUmbrella = inner.start <= outer.start && inner.end >= outer.end;
  if (overlapOf(outer, inner) === 0 || isUmbrella) return [];
  const extents = intruders(firmware, home, other);
  if (extents.length === 0) return [];
  // Two regions with one start are often two views, unless the contents outgrow the one that has a symbol.
  const isOutgrown = extentsOf(firmware).some(({ start, end }) => start <= inner.end && end > inner.end);
  if (inner.start === outer.start && !(isOutgrown && originSymbolsOf(firmware, other).length > 0)) return [];
  const use = useOf(firmware, other);
  if (HARDWARE_PART.test(other.name) && inner.start >= outer.start && inner.end <= outer.end) return [];
  const size = sumBy(extents, (extent) => overlapOf(extent, inner));
  const span = ({ name }: Region, { start, end }: Range): string =>
    `${name} is ${hex(start)} to ${hex(end - 1)}`;
  return [
    {
      subject: other.name,
      severity: use?.isProof && other.kind === "flash" && inner.start > outer.start ? "error" : "warning",
      message: `${bytes(size)} of the contents of ${home.name} lie inside ${other.name}, because the two regions overlap`,
      evidence: lines(
        `${span(home, outer)}, and ${span(other, inner)}`,
        ...firstLines(extents, (extent) => extentText(extent, other)),
        use?.text,
      ),
      fix: `make the regions disjoint, so that ld reports an overflow: ${
        inner.start > outer.start
          ? `end ${home.name} where ${other.name} starts, and move ${other.name} up or make the program smaller`
          : `start ${home.name} where ${other.name} ends, at ${hex(inner.end)}`
      }`,
      location: firmware.script()?.regions.find(({ name }) => name === other.name)?.location,
    },
  ];
}

export const regionOverlap: Rule = {
  name: "region-overlap",
  summary: "The contents of one region have grown into another, such as a settings page",
  severity: "error",
  check({ firmware }) {
    const regions = firmware.regions.filter(({ kind, linkerLength }) => kind !== "other" && linkerLength > 0);
    return regions.flatMap((other) =>
      regions.flatMap((home) => problemOf(firmware, home, other)).slice(0, 1),
    );
  },
};
