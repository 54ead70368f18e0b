// Sets of pointers that flow into each other until nothing changes. It knows nothing of code or memory.
import { type Offsets, widened } from "../frames/value.js";

export type Listener<Place> = (place: Place, offsets: Offsets) => void;

/** A set keeps this many pointers into one place apart, as to the members of a struct. More become one stride. */
const MOST_OFFSETS = 6;

/** What one register or one word of memory may point to. */
export class PointerSet<Place> {
  readonly members = new Map<Place, Offsets[]>();
  readonly listeners: Listener<Place>[] = [];
  /** The members that the listeners have not yet heard of. */
  news: [Place, Offsets][] | undefined;
  /** What fills it. That is put off until something listens. */
  fillers: (() => void)[] | undefined = [];
}

export class FlowGraph<Place> {
  /** A measure of the work done. */
  steps = 0;
  private jobs: (() => void)[] = [];
  private readonly unlikely: { from: () => PointerSet<Place>; to: PointerSet<Place> }[] = [];
  private readonly lastJobs: (() => void)[][] = [[], []];

  /** @param alignment that of pointers in memory. Pointers to text must not blur those to structs. */
  constructor(private readonly alignment: number) {}

  isUnaligned({ offset, stride }: Offsets): boolean {
    return ((offset | stride) & (this.alignment - 1)) !== 0;
  }

  get hasJobs(): boolean {
    return this.jobs.length > 0;
  }

  add(set: PointerSet<Place>, place: Place, given: Offsets): void {
    this.steps++;
    const known = set.members.get(place);
    const offsets = known ? this.beside(known, given) : given;
    if (!offsets) return;
    set.members.set(place, known ? [...known, offsets] : [offsets]);
    if (set.news) set.news.push([place, offsets]);
    else if (set.listeners.length > 0) {
      set.news = [[place, offsets]];
      this.later(() => this.announce(set));
    }
  }

  /** What to add to the known offsets so that they include these. */
  private beside(known: readonly Offsets[], offsets: Offsets): Offsets | undefined {
    const isUnaligned = this.isUnaligned(offsets);
    for (const each of known)
      if (widened(each, offsets) === each && this.isUnaligned(each) === isUnaligned) return undefined;
    const alike = known.filter((each) => this.isUnaligned(each) === isUnaligned);
    const room = (isUnaligned ? 1 : MOST_OFFSETS) - alike.length;
    if (room > 0) return offsets;
    if (room < 0) return widened(alike.at(-1) ?? offsets, offsets);
    return [offsets, ...alike].sort((a, b) => a.offset - b.offset).reduce(widened);
  }

  fill(set: PointerSet<Place>, filler: () => void): void {
    if (set.fillers) set.fillers.push(filler);
    else this.later(filler);
  }

  /** The listener hears of each member, now and whenever one is added. */
  listen(set: PointerSet<Place>, listener: Listener<Place>): void {
    this.steps++;
    for (const filler of set.fillers ?? []) this.later(filler);
    set.fillers = undefined;
    set.listeners.push(listener);
    set.members.forEach((all, place) => all.forEach((offsets) => listener(place, offsets)));
  }

  connect(from: PointerSet<Place>, to: PointerSet<Place>): void {
    if (from !== to) this.fill(to, () => this.listen(from, (place, offsets) => this.add(to, place, offsets)));
  }

  /** Work is queued, so that a long chain of calls needs no deep recursion here. */
  later(job: () => void): void {
    this.jobs.push(job);
  }

  /** For a connection that depends on what else is found. Those of rank 1 wait for those of rank 0. */
  connectIf(
    rank: 0 | 1,
    isLikely: () => boolean,
    from: () => PointerSet<Place>,
    to: PointerSet<Place>,
  ): void {
    this.lastJobs[rank]?.push(() =>
      isLikely() ? this.connect(from(), to) : this.unlikely.push({ from, to }),
    );
  }

  /** Lets these places alone pass the connections that were not made. */
  rescue(isLost: (place: Place) => boolean): void {
    for (const { from, to } of this.unlikely.splice(0))
      this.fill(to, () =>
        this.listen(from(), (place, offsets) => isLost(place) && this.add(to, place, offsets)),
      );
  }

  /** Call this when nothing else is left to do. */
  releaseLastJobs(): void {
    this.jobs = this.lastJobs.find((jobs) => jobs.length > 0)?.splice(0) ?? [];
  }

  /** False if it was stopped after `mostSteps`. */
  settle(mostSteps: number): boolean {
    while (this.jobs.length > 0) {
      const { jobs } = this;
      this.jobs = [];
      for (const job of jobs) {
        if (this.steps > mostSteps) return false;
        job();
      }
    }
    return true;
  }

  private announce(set: PointerSet<Place>): void {
    const { news = [] } = set;
    set.news = undefined;
    for (const [place, offsets] of news) for (const listener of set.listeners) listener(place, offsets);
  }
}
