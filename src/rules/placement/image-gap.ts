import type { Severity } from "../../model/findings.js";
import type { Firmware, Section } from "../../model/firmware.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { locationOf } from "../../model/places.js";
import { hasLinkerMadeInitTable, hasLoader, hasValues } from "../../model/section-kinds.js";
import { sumBy } from "../../util/collections.js";
import { lines, listed } from "../../util/lists.js";
import { bytes, hex, roundedBytes } from "../../util/numbers.js";
import type { Problem, Rule } from "../rule.js";

/** Stored sections that lie close together in the image. */
interface Cluster {
  start: number;
  end: number;
  sections: [Section, ...Section[]];
}

/** A parameter page at the end of a small chip's flash leaves less than this. */
const NOTABLE_GAP = 256 * 1024;
const HUGE_GAP = 1024 * 1024;
/** A gap matters once it is this many times the image's contents. */
const GAP_TO_CONTENTS = 4;
/** Every AVR build leaves these out of the flash image, by these names. */
const PROGRAMMED_APART = /^\.(?:eeprom|fuse|lock|signature|user_signatures)$/;

function clustersOf(sections: readonly Section[]): Cluster[] {
  const clusters: Cluster[] = [];
  const smallestGap = Math.max(
    NOTABLE_GAP,
    Math.min(HUGE_GAP * 16, GAP_TO_CONTENTS * sumBy(sections, ({ size }) => size)),
  );
  for (const section of sections.toSorted((a, b) => a.loadAddress - b.loadAddress)) {
    const last = clusters.at(-1);
    const [start, end] = [section.loadAddress, section.loadAddress + section.size];
    if (!last || start - last.end >= smallestGap) clusters.push({ start, end, sections: [section] });
    else {
      last.sections.push(section);
      last.end = Math.max(last.end, end);
    }
  }
  return clusters;
}

function codeBytes({ sections }: Cluster): number {
  return sumBy(sections, ({ memory, pieces }) =>
    memory === "flash" ? sumBy(pieces, ({ kind, size }) => (kind === "function" ? size : 0)) + 1 : 0,
  );
}

function isStoredInRam({ memory, address, loadAddress }: Section): boolean {
  return memory === "ram" && address === loadAddress;
}

/** What is programmed apart, such as option bytes and an external flash, has one fix, and so is one finding. */
function withForeignJoined(clusters: readonly Cluster[]): Cluster[] {
  const inRam = clusters.filter(({ sections }) => sections.some(isStoredInRam));
  const [first, ...others] = clusters
    .filter((cluster) => !inRam.includes(cluster))
    .sort((a, b) => a.start - b.start);
  if (!first) return inRam;
  const sections: Cluster["sections"] = [...first.sections, ...others.flatMap((each) => each.sections)];
  return [...inRam, { start: first.start, end: (others.at(-1) ?? first).end, sections }];
}

/** A note describes the file. No code needs it in RAM. */
function isNote({ name }: Section): boolean {
  return name.startsWith(".note");
}

function shellWord(name: string): string {
  return /^[\w.%-]+$/.test(name) ? name : `'${name}'`;
}

function fixFor({ sections }: Cluster, section: Section, values: boolean | undefined, main: Cluster): string {
  const flash = main.sections[0].region?.name ?? "FLASH";
  if (isNote(section)) {
    const leaveOut = section.name.includes("build-id")
      ? "link with -Wl,--build-id=none"
      : "put it in /DISCARD/";
    return `add \`${section.name} : { *(${section.name}) } > ${flash}\` to the script, after the vector table; or ${leaveOut}`;
  }
  if (!isStoredInRam(section)) {
    const removals = sections.map(({ name }) => `-R ${shellWord(name)}`).join(" ");
    return `use a .hex file, which does not fill gaps; or make the .bin with objcopy ${removals}, and program what that leaves out from a separate file`;
  }
  const noLoad = `mark ${section.name} (NOLOAD) in the script`;
  const copy = `store it with AT> ${flash} and copy it at start-up`;
  if (values === undefined) return `${noLoad}; or, if it has initial values, ${copy}`;
  return values ? copy : noLoad;
}

function problemOf(firmware: Firmware, cluster: Cluster, main: Cluster): Problem {
  const needsCopy = (each: Section): boolean | undefined =>
    isStoredInRam(each) && !isNote(each) && hasValues(firmware, each);
  const section = cluster.sections.find(needsCopy) ?? cluster.sections[0];
  const span = Math.max(cluster.end, main.end) - Math.min(cluster.start, main.start);
  const gap = Math.max(section.loadAddress - main.end, main.start - section.loadAddress - section.size);
  const values = needsCopy(section);
  const isAssumed = !firmware.elf && cluster.sections.every(({ assumed }) => assumed);
  // From the ELF alone, a writable section may as well be in an EEPROM.
  const isLost = values && (!!firmware.map || !section.assumed);
  const severity: Severity = isLost
    ? "error"
    : (values || gap >= HUGE_GAP) && !isAssumed
      ? "warning"
      : "info";
  const pieces = cluster.sections.flatMap((each) => each.pieces).filter(isNamed);
  const contents = pieces.length > 0 ? `: ${listed(pieces.map(nameOf))}` : "";
  return {
    subject: section.name,
    severity,
    message: isLost
      ? `${section.name} is stored in RAM, so its initial values are lost, and a .bin file would take ${roundedBytes(span)}`
      : `${section.name} is stored ${roundedBytes(gap)} away from the rest of the program, so a .bin file would take ${roundedBytes(span)}`,
    evidence: lines(
      `the program is stored from ${hex(main.start)} to ${hex(main.end)}`,
      `${listed(cluster.sections.map(({ name }) => name))}: ${bytes(sumBy(cluster.sections, ({ size }) => size))} from ${hex(cluster.start)}${contents}`,
      isStoredInRam(section) &&
        (isNote(section)
          ? "its load address is in RAM, but no code needs it there"
          : "its load address is in RAM, so its contents are lost when the power is off"),
      isAssumed &&
        "the map does not show whether it is stored in the image; the ELF or the script would tell",
    ),
    bytes: span - (main.end - main.start),
    fix: fixFor(cluster, section, values, main),
    location: locationOf(firmware, pieces[0]),
  };
}

export const imageGap: Rule = {
  name: "image-gap",
  summary: "A stored section far from the rest makes a huge .bin",
  severity: "warning",
  check({ firmware }) {
    if (hasLoader(firmware)) return [];
    const isAvr = firmware.target.architecture === "avr";
    const skipsRam = hasLinkerMadeInitTable(firmware);
    const isInImage = (section: Section): boolean =>
      section.stored &&
      !(isAvr && PROGRAMMED_APART.test(section.name)) &&
      !(skipsRam && isStoredInRam(section));
    const clusters = clustersOf(firmware.sections.filter(isInImage));
    if (clusters.length < 2) return [];
    const [main, ...others] = clusters.toSorted((a, b) => codeBytes(b) - codeBytes(a));
    return main ? withForeignJoined(others).map((cluster) => problemOf(firmware, cluster, main)) : [];
  },
};
