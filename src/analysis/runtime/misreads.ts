// An AVR build in; the data that its code reads from the wrong memory out.
// Flash and RAM have the same numbers, so a read is wrong only if the other reading of its address makes no sense.
import { AVR_RAM_BASE } from "../../model/avr/address-space.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { allPieces, pieceAt } from "../../model/lookup.js";
import { groupBy } from "../../util/collections.js";
import { lazy, oncePer, oncePerValue } from "../../util/lazy.js";
import { coreOf } from "../code/avr/encoding.js";
import { type Code, halfwordAt } from "../code/image.js";
import type { Program, Routine } from "../code/program.js";
import { codeIndexOf } from "../code/reads/code-index.js";
import { collectsGarbage } from "../graph/keeping.js";
import { type AddressUse, AddressUses } from "./address-uses.js";
import { codeOf, placesHolding, routinesNaming } from "./code.js";

export interface Misread {
  /** `beyond-64k`: `lpm` sees only the first 64 KiB of flash. */
  kind: "flash-as-ram" | "ram-as-flash" | "beyond-64k";
  /** The data that was meant, or the pool of strings that holds it. */
  piece: Piece;
  use: AddressUse;
  /** Nothing else can have been meant. */
  isProven: boolean;
}

/** Its assembly code computes addresses in ways that a compiler does not. */
const TOOLCHAIN_CODE = /^__(?!vector_)/;
const PAGE = 0x10000;
/** The base of `table[i].member` is this near to the table's start. */
const MEMBER_REACH = 16;
/** The base of `table[c - 'a']` is this far before it. */
const BIAS_REACH = 512;
const FIRST_INDEXES = [1, 2, 3, 4, 32, 48, 65, 97];
const ELEMENT_SIZES = [1, 2, 4];

function isFlashData({ kind, section, input, symbol }: Piece): boolean {
  // Newer chips map flash into data space, and the compiler reads `.rodata` there.
  const isMapped = section.address !== section.loadAddress || /^\.rodata/.test(input?.name ?? section.name);
  return kind === "variable" && section.memory === "flash" && !isMapped && !symbol.startsWith("__vector");
}

class Judge {
  private readonly search: AddressUses;
  private byAddress = new Map<number, AddressUse[]>();
  private readonly flashData: Piece[];
  /** By their low 16 bits. */
  private readonly flashStarts: Map<number, Piece[]>;
  private readonly ramStart: number;

  /** @param isQuick leave out the arguments that point to no data, which can only explain a read */
  constructor(
    private readonly firmware: Firmware,
    private readonly program: Program,
    isQuick: boolean,
  ) {
    this.flashData = allPieces(firmware).filter(isFlashData);
    this.flashStarts = groupBy(this.flashData, ({ address }) => address % PAGE);
    const ram = firmware.sections.filter(({ memory }) => memory === "ram").map(({ address }) => address);
    this.ramStart = Math.min(...ram, firmware.elf?.section(".data")?.address ?? Infinity) - AVR_RAM_BASE;
    this.search = new AddressUses(
      firmware,
      program,
      {
        data: (at) => this.startsRamData(at),
        program: (at) => this.flashStarts.has(at),
      },
      (at) => !isQuick || this.flashStarts.has(at) || !!(this.flashDataAt(at) ?? this.ramPieceAt(at)),
    );
  }

  /** More routines can explain a read, but cannot make it wrong. */
  misreadsIn(routines: readonly Routine[]): Misread[] {
    for (const routine of routines) this.search.addRoutine(routine);
    this.byAddress = groupBy(this.search.all, ({ address }) => address);
    return this.search.all.map((use) => this.judge(use)).filter((misread) => misread !== undefined);
  }

  /** A quick test, by the constants that it holds. */
  mayMisread(routine: Routine): boolean {
    return (this.program.mentionsOf(routine) ?? []).some(({ kind, value }) => {
      if (kind !== "constant" && kind !== "address") return false;
      const [inFlash, inRam] = [this.flashDataAt(value), this.ramPieceAt(value)];
      // A direct access to a variable in RAM means that variable.
      if (this.flashStarts.has(value) && (kind === "constant" || !inRam)) return true;
      if (inFlash && !inRam && (kind === "address" || value - inFlash.address < MEMBER_REACH)) return true;
      if (!inRam) return false;
      if (this.holdsFlashPointer(inRam)) return true;
      const mayBePointer = kind === "constant" || (inRam.section.stored && inRam.size === 2);
      return mayBePointer && this.startsRamData(value) && this.flashReaders().has(routine);
    });
  }

  private readonly holdsFlashPointer = oncePer(({ kind, section, address, size }: Piece): boolean => {
    const end = kind === "variable" && section.stored ? address + size - 1 : address;
    for (let at = address; at < end; at++)
      if (this.flashStarts.has(this.program.image.numberAt(at, 2) ?? 0)) return true;
    return false;
  });

  /** The routines that have an `lpm`, and all that lead to them. */
  private readonly flashReaders = lazy(() => {
    const { program } = this;
    const readers = new Set(program.routines.filter((routine) => hasLpm(program.codeOf(routine))));
    for (const reader of readers)
      for (const caller of codeIndexOf(program).callersOf(reader)) readers.add(caller);
    return readers;
  });

  private judge(use: AddressUse): Misread | undefined {
    if ((use.how !== "data" && use.how !== "program") || TOOLCHAIN_CODE.test(use.user.name)) return undefined;
    const misread =
      use.how === "data" ? this.flashAsRam(use) : (this.beyondFirstPage(use) ?? this.ramAsFlash(use));
    if (!misread) return undefined;
    // A function that takes a pointer to either memory reads it both ways, and so does the user of a mixed table.
    const isOtherWay = ({ how, site, holder }: AddressUse): boolean =>
      (site === use.site || (use.isMixed === true && holder === use.holder)) &&
      how !== use.how &&
      (how === "data" || isFlashRead(how));
    if (this.byAddress.get(use.address)?.some(isOtherWay)) return undefined;
    return use.isMixed || use.isMember ? { ...misread, isProven: false } : misread;
  }

  private flashAsRam(use: AddressUse): Misread | undefined {
    const { address, index, isDirect } = use;
    const piece = this.flashDataAt(address) ?? this.flashStarts.get(address)?.[0];
    const offset = (address - (piece?.address ?? 0)) & 0xffff;
    if (!piece || (offset >= MEMBER_REACH && !isDirect)) return undefined;
    if (this.byAddress.get(address)?.some(({ how }) => how === "write")) return undefined;
    const found = (isProven: boolean): Misread => ({ kind: "flash-as-ram", piece, use, isProven });
    const isTable = offset === 0 && index === "small" && piece.size > 1;
    const hasRival = this.ramPieceAt(address) !== undefined;
    if (isTable && !hasRival && (use.callee !== undefined || use.holder !== undefined)) return found(true);
    // The linker kept it, so some code means it.
    const isNeeded = this.isKeptForItsUse(piece);
    if (!isTable && !(isNeeded && (offset === 0 || !hasRival))) return undefined;
    if (this.isExplained(piece, use)) {
      const isRegister = address < this.ramStart && coreOf(this.program.image.elf.header.flags).family > 100;
      return isTable && !hasRival && !isRegister && !this.isBiasedRamTable(address)
        ? found(false)
        : undefined;
    }
    if (isTable && !hasRival) return found(true);
    if (isTable && !this.startsRamData(address)) return found(isNeeded);
    return isNeeded ? found(false) : undefined;
  }

  private beyondFirstPage(use: AddressUse): Misread | undefined {
    const starts = this.flashStarts.get(use.address) ?? [];
    const low = this.flashDataAt(use.address);
    const isFarRead = this.byAddress.get(use.address)?.some(({ how }) => how === "far") === true;
    if (low && use.address - low.address < MEMBER_REACH) {
      const crosses = low.address + low.size > PAGE && use.index !== "none" && !isFarRead;
      return crosses ? { kind: "beyond-64k", piece: low, use, isProven: false } : undefined;
    }
    const [piece] = starts;
    return piece && { kind: "beyond-64k", piece, use, isProven: !low || !isFarRead };
  }

  private ramAsFlash(use: AddressUse): Misread | undefined {
    const { address, index } = use;
    const piece = this.ramPieceAt(address);
    if (!piece || !this.startsRamData(address) || this.flashStarts.has(address)) return undefined;
    const isUsedAsRam =
      this.byAddress.get(address)?.some(({ how }) => how === "data" || how === "write") === true;
    const mayBeBiased = index !== "none" && !use.callee && !use.holder;
    const isNear = (each: Piece): boolean =>
      address < each.address + each.size && address >= each.address - (mayBeBiased ? BIAS_REACH : 0);
    const isCode =
      pieceAt(this.firmware, address)?.kind === "function" || !this.program.image.sectionAt(address);
    const hasRival = !isCode || this.flashData.some(isNear);
    if (hasRival && (isUsedAsRam || !piece.section.stored)) return undefined;
    const isProven = (!hasRival && (!isUsedAsRam || use.callee !== undefined)) || use.holder !== undefined;
    return { kind: "ram-as-flash", piece, use, isProven };
  }

  private readonly flashDataAt = oncePerValue((address: number): Piece | undefined => {
    const piece = pieceAt(this.firmware, address);
    return piece && isFlashData(piece) ? piece : undefined;
  });

  private ramPieceAt(address: number): Piece | undefined {
    return pieceAt(this.firmware, AVR_RAM_BASE + address);
  }

  private startsRamData(address: number): boolean {
    const piece = this.ramPieceAt(address);
    if (!piece || piece.kind === "fill" || piece.kind === "reserved") return false;
    if (piece.address === AVR_RAM_BASE + address) return true;
    const byte = (offset: number): number | undefined =>
      this.program.image.numberAt(AVR_RAM_BASE + address + offset, 1);
    return piece.kind !== "variable" && byte(-1) === 0 && byte(0) !== 0;
  }

  private isBiasedRamTable(base: number): boolean {
    return FIRST_INDEXES.some((first) =>
      ELEMENT_SIZES.some((size) => this.startsRamData(base + first * size)),
    );
  }

  private isKeptForItsUse({ input, size }: Piece): boolean {
    const { map } = this.firmware;
    return (
      map !== undefined && collectsGarbage(map) && input?.size === size && input.name.startsWith(".progmem")
    );
  }

  /** Some other code or data may mean it. */
  private isExplained(piece: Piece, misread: AddressUse): boolean {
    const start = piece.address % PAGE;
    const isMeant = ({ address, how, index }: AddressUse): boolean => {
      if (how === "data" || how === "write" || address >= start + piece.size) return false;
      if (address >= start) return how !== "kept" || address === start;
      return (
        isFlashRead(how) &&
        index !== "none" &&
        address >= start - BIAS_REACH &&
        !this.flashStarts.has(address)
      );
    };
    if (this.search.all.some(isMeant)) return true;
    const readers = new Set((this.byAddress.get(start) ?? []).map(({ user }) => user));
    if (routinesNaming(this.program, start).some((routine) => !readers.has(routine))) return true;
    const holders = placesHolding(this.program, start).map((place) => pieceAt(this.firmware, place));
    return holders.some(
      (holder) => holder?.kind === "variable" && holder !== piece && holder !== misread.holder,
    );
  }
}

/** An operand of a long instruction may look like one too. */
function hasLpm(code: Code): boolean {
  for (let at = code.start; at + 2 <= code.end; at += 2) {
    const word = halfwordAt(code, at);
    if ((word & 0xfe0e) === 0x9004 || word === 0x95c8) return true;
  }
  return false;
}

function isFlashRead(how: AddressUse["how"]): boolean {
  return how === "program" || how === "far";
}

/** Empty for other processors, and for the smallest AVRs, which have no `lpm`. */
export const misreadsOf: (firmware: Firmware) => readonly Misread[] = oncePer((firmware: Firmware) => {
  const program = firmware.target.architecture === "avr" ? codeOf(firmware) : undefined;
  if (!program || coreOf(program.image.elf.header.flags).reduced) return [];
  const judge = new Judge(firmware, program, true);
  const suspects = new Set(program.routines.filter((routine) => judge.mayMisread(routine)));
  if (judge.misreadsIn([...suspects]).length === 0) return [];
  const others = program.routines.filter((routine) => !suspects.has(routine));
  return new Judge(firmware, program, false).misreadsIn([...suspects, ...others]);
});
