// Sets of pointers that flow into each other until nothing changes. It knows nothing of code or memory.
import { type Offsets, widened } from "../frames/value.js";

export type Listener<Place> = (place: Place, offsets: Offsets) => void;

/** What one register or one word of memory may point to. */
export class PointerSet<Place> {
  readonly members = new Map<Place, Offsets>();
  readonly listeners: Listener<Place>[] = [];
  /** The members that the listeners have not yet heard of. */
  news: Set<Place> | undefined;
}

export class FlowGraph<Place> {
  /** How often a pointer was offered to a set. */
  steps = 0;
  private jobs: (() => void)[] = [];

  get hasJobs(): boolean {
    return this.jobs.length > 0;
  }

  add(set: PointerSet<Place>, place: Place, offsets: Offsets): void {
    this.steps++;
    const known = set.members.get(place);
    const wider = known ? widened(known, offsets) : offsets;
    if (wider === known) return;
    set.members.set(place, wider);
    if (set.news) set.news.add(place);
    else if (set.listeners.length > 0) {
      set.news = new Set([place]);
      this.later(() => this.announce(set));
    }
  }

  /** The listener hears of each member, now and whenever one is added or widened. */
  listen(set: PointerSet<Place>, listener: Listener<Place>): void {
    set.listeners.push(listener);
    for (const [place, offsets] of set.members) listener(place, offsets);
  }

  connect(from: PointerSet<Place>, to: PointerSet<Place>): void {
    if (from !== to) this.listen(from, (place, offsets) => this.add(to, place, offsets));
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
    for (const place of news) {
      const offsets = set.members.get(place);
      if (offsets) for (const listener of set.listeners) listener(place, offsets);
    }
  }
}
