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

  get hasJobs(): boolean {
    return this.jobs.length > 0;
  }

  add(set: PointerSet<Place>, place: Place, offsets: Offsets): void {
    this.steps++;
    const known = set.members.get(place);
    if (!known) set.members.set(place, [offsets]);
    else {
      for (const each of known) if (widened(each, offsets) === each) return;
      if (known.length < MOST_OFFSETS) known.push(offsets);
      else {
        offsets = [...known, offsets].sort((a, b) => a.offset - b.offset).reduce(widened);
        set.members.set(place, Array.from(known).fill(offsets));
      }
    }
    if (set.news) set.news.push([place, offsets]);
    else if (set.listeners.length > 0) {
      set.news = [[place, offsets]];
      this.later(() => this.announce(set));
    }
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
    for (const [place, all] of set.members)
      for (const offsets of all[0] === all[1] ? all.slice(0, 1) : all) listener(place, offsets);
  }

  connect(from: PointerSet<Place>, to: PointerSet<Place>): void {
    if (from !== to) this.fill(to, () => this.listen(from, (place, offsets) => this.add(to, place, offsets)));
  }

  /** Work is queued, so that a long chain of calls needs no deep recursion here. */
  later(job: () => void): void {
    this.jobs.push(job);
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
