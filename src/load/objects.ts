import type { MapSyntax } from "../../grammars/map/syntax.js";
import { tolerating } from "../formats/tolerate.js";
import { splitArchiveMember } from "../model/input-files.js";
import type { Absence, ObjectFile, ObjectFiles } from "../model/object-files.js";
import { groupBy, unique } from "../util/collections.js";
import { lazy, oncePerValue } from "../util/lazy.js";
import { diskFile } from "./objects/disk-file.js";
import { type Candidate, InputReader, type MemberChoice } from "./objects/input-reader.js";
import { Locator } from "./objects/locator.js";
import { linkedSectionsByFile, resemblance } from "./objects/staleness.js";

export interface ObjectSearch {
  map: MapSyntax;
  mapPath: string;
  /** Searched first, with their subfolders. */
  searchFolders: readonly string[];
  warn: (message: string) => void;
}

/** Copying or unpacking a build gives its files slightly different times. */
const COPY_SLACK_MS = 10_000;

/** Reads nothing until it is asked. */
export function openObjectFiles(search: ObjectSearch): ObjectFiles {
  return new LinkInputs(search);
}

/** Hands out only the objects that agree with the map. */
class LinkInputs implements ObjectFiles {
  private readonly reader: InputReader;
  private hasWarnedOfStale = false;

  constructor(private readonly search: ObjectSearch) {
    const { map, warn } = search;
    this.reader = new InputReader(
      new Locator({ ...search, loads: map.loads, outputFile: map.output?.file }),
      tolerating((message) => warn(`${message}. It is not used as evidence.`)),
    );
  }

  get(file: string): ObjectFile | undefined {
    const found = this.lookUp(file);
    return typeof found === "string" ? undefined : found;
  }

  absence(file: string): Absence | undefined {
    if (this.reader.isArchive(file)) return this.isCurrent(file) ? undefined : "stale";
    const found = this.lookUp(file);
    return typeof found === "string" ? found : undefined;
  }

  readonly loaded = lazy(() => this.loads().flatMap((file) => this.get(file) ?? []));

  members(archive: string): ObjectFile[] {
    return this.currentMembers(archive, (each) => each.members());
  }

  membersDefining(symbol: string): ObjectFile[] {
    return this.loads().flatMap((file) => this.currentMembers(file, (archive) => archive.definers(symbol)));
  }

  private readonly loads = lazy(() => unique(this.search.map.loads));
  private readonly linkedSections = lazy(() => linkedSectionsByFile(this.search.map));
  private readonly extracted = lazy(() =>
    groupBy(this.linkedSections().keys(), (file) => splitArchiveMember(file).archive),
  );
  private readonly linkTime = lazy(() => diskFile(this.search.mapPath)?.modified ?? Infinity);

  private readonly lookUp = oncePerValue((file: string): ObjectFile | Absence => {
    const readings = this.reader.read(file);
    const candidates = readings.filter((each) => typeof each !== "string");
    if (candidates.length === 0) return readings.find((each) => typeof each === "string") ?? "missing";
    const linked = this.linkedSections().get(file) ?? [];
    const isAlone = readings.length === 1;
    const [match, ...rivals] = candidates.filter((candidate) => {
      const verdict = resemblance(candidate.object.elf, linked);
      return verdict === "same" || (verdict === "likely" && isAlone && !this.isNewer(candidate));
    });
    if (match && rivals.length === 0) return match.object;
    return isAlone ? this.withhold(file) : "ambiguous";
  });

  /** The map says nothing of members that were not extracted, so the others vouch for them. */
  private readonly isCurrent = oncePerValue((archive: string) =>
    (this.extracted().get(archive) ?? []).every((file) => this.lookUp(file) !== "stale"),
  );

  private currentMembers(archive: string, choose: MemberChoice): ObjectFile[] {
    const candidates = this.reader.readMembers(archive, choose).filter((each) => typeof each !== "string");
    if (candidates.length === 0 || !this.isCurrent(archive)) return [];
    return candidates
      .filter((candidate) => !this.isNewer(candidate) || this.get(candidate.object.name) === candidate.object)
      .map(({ object }) => object);
  }

  private isNewer({ modified }: Candidate): boolean {
    return modified > this.linkTime() + COPY_SLACK_MS;
  }

  private withhold(file: string): Absence {
    const message = `${file} has changed since the link. Changed objects are not used as evidence.`;
    if (!this.hasWarnedOfStale) this.search.warn(message);
    this.hasWarnedOfStale = true;
    return "stale";
  }
}
