// The loads and escapes of one function go in. Out come those that touch a wanted variable.
import { type Escape, keyOf, type Memory, type Site } from "../flow/memory.js";
import { isSingle, type Span } from "../flow/span.js";
import { numberOf, pointerSpans, type Value } from "../flow/value.js";
import type { Space } from "../instruction.js";
import type { Routine } from "../program.js";
import type { Access } from "./access.js";
import type { Credit } from "./addresses.js";
import { rivalOf, type Touch, touchedBy } from "./attribution.js";
import { givesPointers, valueOf } from "./contents.js";
import { isWritable, type View } from "./data-objects.js";
import type { Search } from "./search.js";
import type { Wanted } from "./wanted.js";

/** An access, before it is known whether its function can run. */
export interface Sighting extends Touch, Pick<Access, "kind" | "through"> {
  reader: Routine;
  site: Site;
  /** It may be a number, or the end of the variable before. */
  isDoubtful: boolean;
  /** The pointers that it fetches are followed. */
  isFollowed: boolean;
}

/** Where a load instruction read first, and what it has been seen to touch. */
interface LoadHistory {
  site: Site;
  first: number[];
  varies: boolean;
  sightings: Sighting[];
}

const LONGEST_FORMAT = 1000;
/** In the memory map of every Cortex-M. */
const FIRST_PERIPHERAL = 0x40000000;

/** The memory that one function is run against. It keeps what the function reads. */
export class Recorder implements Memory {
  private readonly sightings = new Map<string, Sighting>();
  /** By load instruction and chain of calls. */
  private readonly loads = new Map<number, LoadHistory>();

  /** The uses of an address that is known only roughly. Counting some loop's turns may tell more of it. */
  readonly roughUses = new Map<number, Site>();
  /** Those that are stored in variables. They count only once the function has been run for the last time. */
  private readonly roughPointers: Parameters<Wanted["noteStored"]>[] = [];

  constructor(
    private readonly search: Search,
    private readonly reader: Routine,
  ) {}

  result(): Sighting[] {
    for (const stored of this.roughPointers) this.search.wanted.noteStored(...stored);
    for (const { varies, sightings } of this.loads.values()) {
      for (const sighting of sightings) if (varies && sighting.kind === "direct") sighting.kind = "loop";
    }
    return [...this.sightings.values()];
  }

  isAddress(value: number): boolean {
    return this.search.addresses.isAddress(value);
  }

  matters(pointer: Span): boolean {
    return pointer.base === "address" && this.search.wanted.at(pointer).length > 0;
  }

  likelyPage({ root }: Span, guess: number): number {
    const { addresses, objects } = this.search;
    return (
      [guess, ...addresses.pages].find((page) => objects.at(page + root, "program")?.start === page + root) ??
      guess
    );
  }

  leadsOn(pointer: Span): boolean {
    const { search } = this;
    return (
      pointer.base === "address" &&
      search.addresses.viewsNear(pointer).some(({ object }) => search.pointers.heldBy(object).length > 0)
    );
  }

  load(given: Span, size: number, space: Space, site: Site): Value {
    const { search } = this;
    this.noteUse(given, site, space);
    const pointer = search.addresses.withinSet(given, space);
    const touches = touchedBy(search.objects, pointer, size, space);
    // ARM compilers leave the subtraction in the code.
    const rival = space === "program" ? rivalOf(search.objects, pointer, size, space) : undefined;
    const history = this.historyAfter(pointer, site);
    if (rival || touches.some(({ object }) => search.wanted.has(object))) {
      const hasStart = Number.isFinite(pointer.low) || Number.isFinite(pointer.high);
      const kind = pointer.walking && hasStart ? "loop" : isSingle(pointer) ? "direct" : "indexed";
      const loader = search.program.routineAt(site.address);
      const through = pointer.holder ?? (loader === this.reader ? undefined : loader?.name);
      for (const touch of touches) {
        const sighting = this.record(touch, kind, site, through);
        if (!sighting) continue;
        sighting.isFollowed = givesPointers(search, touch);
        history.sightings.push(sighting);
      }
      const doubt = rival && this.record(rival, kind, site, through);
      if (doubt) doubt.isDoubtful = true;
    }
    return valueOf(search, touches, pointer, size);
  }

  private historyAfter({ low, walking }: Span, site: Site): LoadHistory {
    let history = this.loads.get(keyOf(site));
    if (!history) this.loads.set(keyOf(site), (history = { site, first: [], varies: false, sightings: [] }));
    // One execution may have several alternatives, and has one `site` object.
    if (history.site === site) history.first.push(low);
    else history.varies ||= walking || !history.first.includes(low);
    return history;
  }

  contents(pointer: Span, size: number, space: Space): Value {
    return valueOf(this.search, touchedBy(this.search.objects, pointer, size, space), pointer, size);
  }

  loadBlock(pointer: Span, length: number | undefined, space: Space, site: Site, callee: string): void {
    if (length === 0) return;
    this.noteUse(pointer, site, space);
    const kind = pointer.indexed && !isSingle(pointer) ? "indexed" : "loop";
    for (const touch of touchedBy(this.search.objects, pointer, length ?? Infinity, space))
      this.record(touch, kind, site, callee);
  }

  storePointer(place: number | undefined, pointer: Span, site: Site): void {
    if (this.isMask(pointer, site)) return;
    this.noteUse(pointer, site);
    const holder = place === undefined ? undefined : this.search.objects.at(place, "data");
    if (this.search.wanted.isRemote(pointer)) this.escape(pointer, { kind: "stored", site });
    else if (place !== undefined && holder && isWritable(holder.object)) {
      const stored = [holder.object, place - holder.start, pointer, { reader: this.reader, site }] as const;
      if (isSingle(pointer)) this.search.wanted.noteStored(...stored);
      else this.roughPointers.push([...stored]);
    } else if (place === undefined || this.search.program.isa.pointerSize === 4) {
      // AVR peripherals cannot read flash.
      const isRegister = place !== undefined && place >= FIRST_PERIPHERAL;
      this.escape(pointer, { kind: "stored", site }, isRegister);
    }
  }

  /** @param isToPeripheral it is a source for DMA, or else a page to erase or a mask of pins */
  escape(pointer: Span, { kind, site, callee, companions = [] }: Escape, isToPeripheral = false): void {
    const { search } = this;
    if (this.isMask(pointer, site)) return;
    this.noteUse(pointer, site);
    // The code's own `1 << 16`.
    if (pointer.holder === undefined && search.addresses.mayBeRoundNumber(pointer)) return;
    const views = search.addresses.viewsNear(pointer);
    for (const view of views) {
      const cause = search.addresses.causeOf(pointer, view);
      const streaming = isToPeripheral ? this.creditAsSource(pointer, view) : "enough";
      if (cause === "none" || streaming === "none") continue;
      const others = companions.map(pointerSpans).flatMap((spans) => (spans.includes(pointer) ? [] : spans));
      const range = this.rangeFrom(view, pointer, companions);
      const isEnd =
        (pointer.walking && pointer.origin < view.start && pointer.low === view.start) ||
        (pointer.origin === view.start &&
          others.some((other) => other.base === "address" && this.endsAt(other, view)));
      const hasTwin = views.some(
        (other) => other !== view && search.addresses.causeOf(pointer, other) === "enough",
      );
      for (const { object, start, end } of range ?? [view]) {
        const offset = range || pointer.indexed || pointer.walking ? 0 : Math.max(pointer.origin - start, 0);
        const touch = {
          object,
          offset,
          end: end - start,
          width: end - start - offset,
          stride: end - start,
          isBounded: false,
        };
        const sighting = this.record(touch, range ? "range" : kind, site, callee);
        if (sighting)
          sighting.isDoubtful =
            cause === "weak" || streaming === "weak" || isEnd || hasTwin || kind === "computed";
      }
    }
  }

  textAt(address: number, space: Space): string | undefined {
    const view = this.search.objects.at(address, space);
    if (!view) return undefined;
    const { section, start } = view.object;
    const offset = start + address - view.start - section.address;
    const bytes = this.search.program.image.contents(section).subarray(offset, offset + LONGEST_FORMAT);
    const length = bytes.indexOf(0);
    return length < 0 ? undefined : bytes.toString("latin1", 0, length);
  }

  private isMask(pointer: Span, { address }: Site): boolean {
    const { addresses, program } = this.search;
    return addresses.isMask(pointer, [this.reader, program.routineAt(address)]);
  }

  /** DMA sends arrays. One word, the code would write itself. */
  private creditAsSource(pointer: Span, view: View): Credit {
    const { addresses, clues, program } = this.search;
    if (view.end - view.start <= program.isa.pointerSize) return "none";
    if (clues.isArray(view.object) !== false) return "enough";
    return addresses.startsAt(pointer, view) ? "weak" : "none";
  }

  private noteUse(pointer: Span, site: Site, space?: Space): void {
    if (!isSingle(pointer) && this.search.wanted.isNear(pointer, space))
      this.roughUses.set(keyOf(site), site);
  }

  private record(
    touch: Touch,
    kind: Access["kind"],
    site: Site,
    through: string | undefined,
  ): Sighting | undefined {
    if (!this.search.wanted.has(touch.object)) return undefined;
    const key = `${keyOf(site)} ${touch.object.start} ${touch.offset} ${touch.end} ${touch.stride}`;
    if (this.sightings.has(key)) return undefined;
    const { object, offset, end, width, stride, isBounded } = touch;
    const sighting = {
      object,
      offset,
      end,
      width,
      stride,
      isBounded,
      kind,
      through,
      site,
      reader: this.reader,
      isDoubtful: false,
      isFollowed: false,
    };
    this.sightings.set(key, sighting);
    return sighting;
  }

  private endsAt(other: Span, view: View): boolean {
    return this.search.addresses.viewsNear(other).some(({ end }) => end === view.start);
  }

  /** The variables from a linker symbol up to the end or length that is passed with it. */
  private rangeFrom(view: View, pointer: Span, companions: Value[]): View[] | undefined {
    const { objects } = this.search;
    const { start, section } = view.object;
    if (pointer.low !== view.start || !isSingle(pointer) || !objects.isLabelled(start)) return undefined;
    const lengths = companions
      .flatMap((value) => numberOf(value) ?? [])
      .flatMap((number) => [number - view.start, number]);
    const length = lengths.find(
      (each) =>
        each > view.end - view.start &&
        start + each <= section.address + section.size &&
        objects.isLabelled(start + each),
    );
    if (length === undefined) return undefined;
    return objects.spaces
      .flatMap((space) => objects.overlapping({ start: view.start, end: view.start + length }, space))
      .filter(({ object }) => object.section === section);
  }
}
