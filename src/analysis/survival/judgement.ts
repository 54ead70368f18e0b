// The status of one variable, from what each build shows of it.
import { hex } from "../../util/numbers.js";
import { isLoad } from "../code/reads/access.js";
import { describeReads } from "./describe-reads.js";
import { lostReads } from "./lost-reads.js";
import type { FlashProfile, PresentVariable, Read, RemovedVariable } from "./profile.js";
import type { Survival } from "./survival.js";

export type Judgement = Pick<Survival, "status" | "evidence"> & { lost?: Read[] };

export const NEEDS_ELF =
  "a map does not list local symbols, and LTO makes most symbols local; the ELF would tell: keep it beside the map, or pass --elf";

interface Builds {
  profile: FlashProfile;
  baseline: FlashProfile | undefined;
  functions: () => ReadonlySet<string>;
}

function inBaseline(reads: readonly Read[], size: number): string[] {
  return describeReads(reads, size).map((line) => `in the baseline, ${line}`);
}

export function judgePresent(
  present: PresentVariable,
  earlier: PresentVariable | undefined,
  builds: Builds,
): Judgement {
  const { reads, doubts, size, idleReferences, cannotFold } = present;
  if (reads.length > 0) {
    const evidence = describeReads(reads, size);
    const isComparable = earlier?.size === size && earlier.reads.length > 0;
    if (cannotFold) return { status: "read", evidence };
    const lost = isComparable ? lostReads(earlier.reads, reads, builds.functions()) : [];
    const losses = [...inBaseline(lost, size), ...present.uses.map(({ text }) => text)].map(
      (line) => `${line}; that read is gone`,
    );
    if (losses.length === 0) return { status: "read", evidence };
    return {
      status: doubts.length > 0 ? "unknown" : "partly-folded",
      evidence: [...losses, ...evidence, ...doubts],
      lost,
    };
  }
  if (doubts.length > 0) return { status: "unknown", evidence: doubts };

  const facts = ["no code reads it", ...idleReferences];
  const wasRead = earlier ? inBaseline(earlier.reads, size) : [];
  // Other files take the address of a vector table or a header without reading it.
  const isReadByName =
    earlier?.reads.some(({ kind }) => isLoad(kind)) || present.uses.some((use) => !use.isFromOtherFile);
  if (present.isForHardware && !isReadByName)
    return { status: "unread", evidence: ["no code reads it; the processor or its boot code does"] };
  if (present.isMisread)
    return { status: "unread", evidence: ["the code reads other memory in its place; see progmem-access"] };
  if (cannotFold) return { status: "unread", evidence: [...facts, ...wasRead] };
  // Without LTO, another file cannot fold it: if the baseline does not read it, that file's reference is in dead code.
  const isRefuted = earlier?.doubts.length === 0 && builds.baseline?.lto === false;
  const signs = [
    ...wasRead,
    ...present.uses
      .filter(({ isFromOtherFile }) => !(isFromOtherFile && isRefuted && wasRead.length === 0))
      .map(({ text }) => text),
  ];
  return {
    status: signs.length > 0 ? "folded" : "unread",
    evidence: [...facts, ...signs],
    lost: earlier?.reads,
  };
}

/** Whether the inputs would show a variable that is there. */
export function wouldShow(
  { listsStatics, hidingPlaces, lto }: FlashProfile,
  variable: Partial<PresentVariable>,
): boolean {
  if (listsStatics || (!lto && variable.isStatic === false)) return true;
  const { inputSection, section } = variable;
  const place = inputSection ?? section;
  if (place === undefined) return hidingPlaces.length === 0;
  // Without -fdata-sections at the link, LTO puts `.rodata.table` in `.rodata`.
  return !hidingPlaces.some((each) => place === each || place.startsWith(`${each}.`));
}

export function judgeAbsent(
  profile: FlashProfile,
  earlier: PresentVariable | undefined,
  removed: RemovedVariable | undefined,
): Judgement {
  const evidence = [
    ...(earlier
      ? [
          `the baseline has it in ${earlier.section}, at ${hex(earlier.address)}`,
          ...inBaseline(earlier.reads, earlier.size),
        ]
      : []),
    ...(removed ? [...removed.evidence, ...removed.uses.map(({ text }) => text)] : []),
  ];
  const isCertain = removed?.cause === "collected" || wouldShow(profile, earlier ?? removed ?? {});
  return isCertain
    ? { status: "eliminated", evidence }
    : { status: "unknown", evidence: [NEEDS_ELF, ...evidence] };
}
