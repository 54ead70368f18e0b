// Whether a section that lies in no region is in flash or in RAM. With only an ELF file, that is every section.
import { groupBy } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { MemoryKind, Target } from "../firmware.js";
import { soundsLikeScratch } from "../section-kinds.js";
import {
  ALIGNMENT_SLACK,
  hasLoadAddress,
  holdsCode,
  holdsZeroedData,
  isWritable,
  type Placement,
} from "./placement.js";

export interface Memory {
  kind: MemoryKind;
  /** It rests on names or on distant neighbours. */
  isGuess: boolean;
}

/** Sections with no more than alignment between them, which are surely in one memory. */
type Run = readonly Placement[];

/** Sections this close together are likely to be in one memory. */
const WINDOW = 2 ** 24;
/** A chip shows its flash a second time at a distance that is a multiple of this. */
const MIRROR_STEP = 2 ** 20;
const CONFIGURATION = /^[._]*(?:option_?(?:setting|byte)|fuses?(?![a-z])|uicr|otp(?![a-z]))/i;
/** For a programming tool. A name says that only of a section far from the program: `.fw_meta` is ordinary flash. */
const TOOL_DATA = /(?:meta|protect|latch|nvl)$/i;
/** Only the first part of a name counts: Microchip's linkers make a section of each function, as in `.text.read_frame`. */
const RAM_NAME = /^\.?[^.]*?(?:(?<![a-z])(?:[isdp]|ps|sd|oc|ccm|ext)?ram|[id]tcm|ccm)|^\.rtc\./i;

const sure = (kind: MemoryKind): Memory => ({ kind, isGuess: false });
const guess = (kind: MemoryKind): Memory => ({ kind, isGuess: true });
const windowOf = ({ address }: Placement): number => Math.floor(address / WINDOW);
const distanceOf = ({ address, loadAddress }: Placement): number => loadAddress - address;
const isCodeInPlace = (section: Placement): boolean => holdsCode(section) && !hasLoadAddress(section);
/** As `.flash.text` on the ESP32, which a cache maps at another address. */
const isNamedAsFlash = ({ name }: Placement): boolean => /^\.flash\.(?:text|rodata)/.test(name);
/** Arm keeps these addresses for RAM. Some chips put external flash right above them. */
const isInArmSram = ({ address }: Placement): boolean => address >= 0x20000000 && address < 0x28000000;
const isNamedAsRam = ({ name }: Placement): boolean => RAM_NAME.test(name);

function runsOf(sections: readonly Placement[]): Run[] {
  const runs: Placement[][] = [];
  let end = -Infinity;
  for (const section of sections.toSorted((a, b) => a.address - b.address)) {
    if (section.address - end >= ALIGNMENT_SLACK) runs.push([]);
    runs.at(-1)?.push(section);
    end = Math.max(end, section.address + section.size);
  }
  return runs;
}

/** Nothing has copied the first instruction. If it has a load address, that is the same flash at a second address. */
function mirrorDistance(start: Placement | undefined): number | undefined {
  if (!start || !hasLoadAddress(start) || isWritable(start) || isNamedAsRam(start)) return undefined;
  return distanceOf(start) % MIRROR_STEP === 0 ? distanceOf(start) : undefined;
}

/** @param entry the address of the program's first instruction */
export function memoriesOf(
  placements: readonly Placement[],
  entry: number | undefined,
  { architecture }: Target,
): Map<Placement, Memory> {
  const filled = placements.filter(({ size }) => size > 0);
  const start = filled.find(
    ({ address, size }) => entry !== undefined && entry >= address && entry < address + size,
  );
  const mirror = mirrorDistance(start);
  const isCopied = (section: Placement): boolean => hasLoadAddress(section) && distanceOf(section) !== mirror;
  const windows = groupBy(filled, windowOf);

  const memoryOfWindow = oncePer((sections: Run): MemoryKind | undefined => {
    const hasData = sections.some((section) => holdsZeroedData(section) || isCopied(section));
    return hasData === sections.some(isCodeInPlace) ? undefined : hasData ? "ram" : "flash";
  });
  const memoryOfRun = (run: Run): Memory | undefined => {
    if (run.some(holdsZeroedData)) return sure("ram");
    if (run.some(isNamedAsFlash)) return guess("flash");
    if (run.some(isCopied) && run.some(isWritable)) return sure("ram");
    if (run.some(isNamedAsRam) && run.some(isCopied)) return guess("ram");
    if (architecture === "arm" && run.some(isInArmSram)) return guess("ram");
    // Code is copied to run faster. Constants with a load address are more often flash that a cache maps.
    if (run.some(isCopied)) return guess(run.some(holdsCode) ? "ram" : "flash");
    if (run.some(hasLoadAddress)) return guess("flash");
    // A loader may fill RAM from the image, as on the ESP32.
    if (run.length > 0 && run.every(isNamedAsRam)) return guess("ram");
    return run.some((section) => section === start || section.name === ".text") ? sure("flash") : undefined;
  };
  const memoryOfSection = (section: Placement): MemoryKind => {
    if (isWritable(section) && soundsLikeScratch(section.name)) return "ram";
    const shared = memoryOfWindow(windows.get(windowOf(section)) ?? []);
    return shared ?? (TOOL_DATA.test(section.name) ? "other" : isWritable(section) ? "ram" : "flash");
  };

  const memories = new Map<Placement, Memory>();
  for (const run of runsOf(placements)) {
    const shared = memoryOfRun(run.filter(({ size }) => size > 0));
    for (const section of run)
      memories.set(
        section,
        CONFIGURATION.test(section.name) ? guess("other") : (shared ?? guess(memoryOfSection(section))),
      );
  }
  return memories;
}
