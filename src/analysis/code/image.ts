// A linked ELF goes in. Out come its bytes and its runs of code, by address.
import type { ElfFile } from "../../formats/elf/elf-file.js";
import {
  type ElfSection,
  type ElfSymbol,
  hasFlag,
  isMappingSymbol,
  Machine,
  SectionFlag,
  SectionType,
} from "../../formats/elf/records.js";
import type { Range } from "../../model/claims.js";
import { groupBy, lastAtOrBefore } from "../../util/collections.js";
import { lazy, oncePer } from "../../util/lazy.js";

/** What an ARM mapping symbol says of the bytes after it. All AVR code is `code`. */
export interface Stretch extends Range {
  kind: "code" | "arm-state" | "data";
}

/** A run of one section's bytes, to be decoded. */
export interface Code extends Range {
  /** The whole section, since a literal may lie outside the run. */
  bytes: Buffer;
  /** The address of `bytes[0]`. */
  base: number;
  /** They cover the run. */
  stretches: Stretch[];
}

function kindOf({ name }: ElfSymbol): Stretch["kind"] {
  return name[1] === "t" ? "code" : name[1] === "a" ? "arm-state" : "data";
}

function addressOf({ address }: ElfSymbol): number {
  return address;
}

/** The memory of a linked ELF, by run address. */
export class Image {
  /** Those that take memory, in address order. */
  readonly sections: readonly ElfSection[];
  private readonly ranges: readonly (Range & { section: ElfSection })[];

  constructor(readonly elf: ElfFile) {
    this.sections = elf.sections
      .filter((section) => hasFlag(section, SectionFlag.alloc) && section.size > 0)
      .filter((section) => !(hasFlag(section, SectionFlag.tls) && section.type === SectionType.nobits))
      .sort((a, b) => a.address - b.address);
    this.ranges = this.sections.map((section) => ({
      start: section.address,
      end: section.address + section.size,
      section,
    }));
  }

  sectionAt(address: number): ElfSection | undefined {
    return rangeAt(this.ranges, address)?.section;
  }

  readonly contents: (section: ElfSection) => Buffer = oncePer((section) => this.elf.contents(section));

  /** The little-endian number that the image holds at `address`. */
  numberAt(address: number, size: number): number | undefined {
    const section = this.sectionAt(address);
    if (!section) return undefined;
    const bytes = this.contents(section);
    const offset = address - section.address;
    return offset + size <= bytes.length ? numberIn(bytes, offset, size) : undefined;
  }

  code(section: ElfSection, range: Range): Code {
    const bytes = this.contents(section);
    const start = Math.max(range.start, section.address);
    const end = Math.min(range.end, section.address + bytes.length);
    const marks = this.marks().get(section) ?? [];
    const stretches: Stretch[] = [];
    let index = lastAtOrBefore(marks, start, addressOf);
    for (let at = start; at < end; index++) {
      const next = Math.min(marks[index + 1]?.address ?? end, end);
      if (next > at)
        stretches.push({
          start: at,
          end: next,
          kind: index < 0 ? "code" : kindOf(marks[index] as ElfSymbol),
        });
      at = next;
    }
    // It is kept, and a list that was pushed to has room for many more.
    return { start, end, bytes, base: section.address, stretches: stretches.slice() };
  }

  /** `strip --strip-debug` takes the files' symbols, and leaves the statics. */
  listsStatics(): boolean {
    return this.elf
      .symbols()
      .some(
        ({ binding, type }) =>
          binding === "local" && (type === "file" || type === "object" || type === "function"),
      );
  }

  /** Whether mapping symbols tell the section's code from its data. */
  isMapped(section: ElfSection): boolean {
    return this.marks().has(section);
  }

  private readonly marks = lazy(() => {
    const symbols = this.elf.header.machine === Machine.arm ? this.elf.symbols().filter(isMappingSymbol) : [];
    return groupBy(
      symbols.sort((a, b) => a.address - b.address),
      (mark) => mark.section,
    );
  });
}

export const imageOf: (elf: ElfFile) => Image = oncePer((elf) => new Image(elf));

/** Little-endian. Buffer's own method spends most of its time on checking its arguments. */
export function numberIn(bytes: Uint8Array, offset: number, size: number): number {
  let value = 0;
  for (let at = offset + size - 1; at >= offset; at--) value = value * 256 + (bytes[at] ?? 0);
  return value;
}

/** The 16 bits at `address`; zero outside the section. */
export function halfwordAt({ bytes, base }: Code, address: number): number {
  return (bytes[address - base] ?? 0) | ((bytes[address - base + 1] ?? 0) << 8);
}

export function wordAt(code: Code, address: number): number {
  return halfwordAt(code, address) + halfwordAt(code, address + 2) * 0x10000;
}

export function contains(range: Range, address: number): boolean {
  return address >= range.start && address < range.end;
}

/** Of the last that starts at or before `address`, among ranges that are sorted; -1 if there is none. */
export function indexAt(ranges: readonly Range[], address: number): number {
  let low = 0;
  let high = ranges.length;
  // Written out, because it runs for each load and each call.
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ranges[middle] as Range).start <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** The one that holds `address`, among ranges that are sorted and apart. */
export function rangeAt<T extends Range>(ranges: readonly T[], address: number): T | undefined {
  const index = indexAt(ranges, address);
  const range = index < 0 ? undefined : ranges[index];
  return range && address < range.end ? range : undefined;
}
