// A finished search goes in. Out come a variable's reads, with those by way of pointers in memory.
import { firstOfEach, groupBy, unique } from "../../../util/collections.js";
import { oncePer } from "../../../util/lazy.js";
import type { Routine } from "../program.js";
import type { Access, Reads } from "./access.js";
import { covers } from "./attribution.js";
import type { DataObject } from "./data-objects.js";
import { Escapes, holderName } from "./escapes.js";
import type { HeldPointer } from "./pointers.js";
import type { Sighting } from "./recorder.js";
import type { Search } from "./search.js";
import { isPointerTable, tableCredit } from "./tables.js";

export class Collector {
  private readonly byObject: Map<DataObject, Sighting[]>;
  private readonly done = new Map<DataObject, Sighting[]>();

  constructor(private readonly search: Search) {
    this.byObject = groupBy([...search.sightings.values()].flat(), (sighting) => sighting.object);
  }

  readsOf(object: DataObject): Reads {
    const { search } = this;
    const sightings = this.sightingsOf(object);
    const nearby = new Set(search.unfinished.size === 0 ? [] : this.routinesNear(object));
    const doubts = [
      ...sightings
        .filter(({ isDoubtful }) => isDoubtful)
        .map(({ reader }) => `${reader.name} uses a value that may or may not be its address`),
      ...[...search.unfinished]
        .filter(([routine]) => nearby.has(routine))
        .map(([{ name }, reason]) => `${name} ${reason}`),
    ];
    const holders = search.pointers
      .to(object)
      .filter((held) => !held.store && this.isClear(held) && this.fetchesOf(held).length === 0);
    return {
      accesses: sightings.filter(({ isDoubtful }) => !isDoubtful).map((sighting) => this.accessOf(sighting)),
      doubts: unique(doubts),
      idleHolders: unique(holders.map(({ holder }) => holder)).map((holder) => ({
        name: holderName(holder),
        address: holder.start,
      })),
    };
  }

  /** Those that name it, or a place that holds its address. */
  private routinesNear(object: DataObject): Routine[] {
    const { addresses, index, pointers } = this.search;
    const holders = pointers.to(object).flatMap((held) => (this.isClear(held) ? held.holder : []));
    return [object, ...holders]
      .flatMap((each) => addresses.reachOf(each))
      .flatMap((range) => index.naming(range));
  }

  private accessOf({ kind, offset, end, width, stride, isBounded, reader, through, site }: Sighting): Access {
    const isReachable = this.search.index.isReachable(reader);
    return {
      kind,
      offset,
      end,
      width,
      stride,
      isBounded,
      reader: { name: reader.name, address: reader.start },
      through,
      address: site.address,
      isReachable,
    };
  }

  private sightingsOf(object: DataObject): Sighting[] {
    const known = this.done.get(object);
    if (known) return known;
    const own = this.byObject.get(object) ?? [];
    this.done.set(object, own); // Pointers may form a ring.
    const escapes = new Escapes(object);
    for (const held of this.search.pointers.to(object)) this.addWaysThrough(held, own, escapes);
    const all = [...own, ...escapes.all()];
    this.done.set(object, all);
    return all;
  }

  /** The escapes by way of a pointer in memory. Where it was followed to a load, that load tells more. */
  private addWaysThrough(held: HeldPointer, own: Sighting[], escapes: Escapes): void {
    const { holder, store } = held;
    const isEnd = this.mayBeEnd(held);
    const isLastResort = !isEnd && own.every(({ reader }) => !this.search.index.isReachable(reader));
    const isClear = this.isClear(held);
    const credit = isClear ? "enough" : tableCredit(this.search, held);
    const fetches = this.fetchesOf(held).filter(({ isFollowed }) =>
      isFollowed ? isLastResort && (isClear || isPointerTable(this.search, held)) : credit !== "none",
    );
    const { clues, program } = this.search;
    if (
      !store &&
      fetches.length > 0 &&
      clues.contentAt(holder, held.offset, program.isa.pointerSize) === "other"
    )
      return;
    // A value that was followed and led to no load may well be a setting that equals a low address.
    const mayBeNumber =
      fetches.length > 0 &&
      !store &&
      !this.search.addresses.isUnmistakable(held.pointer) &&
      !isPointerTable(this.search, held);
    for (const fetch of fetches)
      escapes.add(
        held,
        fetch,
        fetch.isDoubtful || isEnd || credit === "weak" || (fetch.isFollowed && mayBeNumber),
      );
    if (store && isLastResort && credit !== "none") escapes.add(held, store, !isClear);
  }

  private fetchesOf({ holder, offset }: HeldPointer): Sighting[] {
    return distinctFetches(this.sightingsOf(holder)).filter((each) => covers(each, offset));
  }

  /** It cannot be a number that happens to equal an address. */
  private isClear({ pointer, target, store, holder }: HeldPointer): boolean {
    const { search } = this;
    if (search.addresses.isUnmistakable(pointer)) return true;
    const hasCause = search.objects
      .viewsOf(target)
      .some((view) => search.addresses.causeOf(pointer, view) === "enough");
    const isAlone = holder.end - holder.start === search.program.isa.pointerSize;
    return hasCause && search.program.isa.pointerSize === 4 && (store !== undefined || isAlone);
  }

  /** `{ table, table + N }`: the second points to whatever follows the table. */
  private mayBeEnd({ holder, offset, pointer, target }: HeldPointer): boolean {
    const { objects, clues, program, pointers } = this.search;
    const { pointerSize } = program.isa;
    const isAtStart = objects.viewsOf(target).some(({ start }) => start === pointer.origin);
    const isBegin = (other: HeldPointer): boolean =>
      other.target.end === target.start &&
      [pointerSize, 2 * pointerSize].includes(offset - other.offset) &&
      clues.isArray(other.target) !== false;
    const others = pointers.heldBy(holder);
    return isAtStart && others.length <= 3 && others.some(isBegin);
  }
}

/** To the pointers in a variable, it is all one by which calls and holders an instruction gets to them. */
const distinctFetches = oncePer((sightings: readonly Sighting[]) =>
  firstOfEach(
    sightings,
    ({ reader, site, isDoubtful, isFollowed, offset, end, stride, width }) =>
      `${reader.start} ${site.address} ${isDoubtful} ${isFollowed} ${offset} ${end} ${stride} ${width}`,
  ),
);
