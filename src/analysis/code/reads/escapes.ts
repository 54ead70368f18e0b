// The places where code fetches or stores a variable's address. Each is listed once, however many ways lead to it.
import type { DataObject } from "./data-objects.js";
import type { HeldPointer } from "./pointers.js";
import type { Sighting } from "./recorder.js";

type Place = Pick<Sighting, "reader" | "site">;

export function holderName({ name, section }: DataObject): string {
  return name ?? `data in ${section.name}`;
}

export class Escapes {
  private readonly byPlace = new Map<string, Sighting>();
  /** A mask of the kinds that each was added as. One fetch may take any of a holder's hundreds of pointers. */
  private readonly added = new Map<Place, number>();

  constructor(private readonly object: DataObject) {}

  add({ holder, store }: HeldPointer, place: Place, isDoubtful: boolean): void {
    const bit = (store ? 4 : 1) << Number(isDoubtful);
    const before = this.added.get(place) ?? 0;
    if (before & bit) return;
    this.added.set(place, before | bit);

    const { object } = this;
    const { reader, site } = place;
    const through = holderName(holder);
    const key = `${bit} ${reader.start} ${site.address} ${through}`;
    if (this.byPlace.has(key)) return;
    const size = object.end - object.start;
    this.byPlace.set(key, {
      object,
      offset: 0,
      end: size,
      width: size,
      stride: size,
      isBounded: false,
      kind: store ? "stored" : "table",
      through,
      site,
      reader,
      isDoubtful,
      isFollowed: false,
    });
  }

  all(): Iterable<Sighting> {
    return this.byPlace.values();
  }
}
