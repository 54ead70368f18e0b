// A function in RAM in; what it calls or reads in flash, and whether the flash may be busy at that time, out.
import type { Block } from "../../../analysis/code/flow/graph.js";
import { contains } from "../../../analysis/code/image.js";
import type { Program, Routine } from "../../../analysis/code/program.js";
import { calleesOf } from "../../../analysis/runtime/code.js";
import { type Access, activityOf, type Event } from "../../../analysis/runtime/trace/activity.js";
import { asNumber, constantPart } from "../../../analysis/runtime/trace/values.js";
import type { Firmware, Piece } from "../../../model/firmware.js";
import { pieceAt } from "../../../model/lookup.js";
import { firstOfEach } from "../../../util/collections.js";

export interface FlashUse extends Event {
  kind: "call" | "read";
  piece: Piece;
  /** The function in RAM that has the instruction. */
  user: Routine;
  /** The linker's stub that a call goes through. */
  veneer?: Routine;
}

/** The 1 KiB blocks of registers of the flash controllers of common families. */
const CONTROLLERS = [
  ...[0x40022000, 0x50022000, 0x40023c00, 0x52002000, 0x58004000], // STM32, GD32
  ...[0x4001e400, 0x40039400, 0x50039400], // nRF
  ...[0x41004000, 0x400e0800, 0x400e0c00], // SAM
  ...[0x18000000, 0x400d0000], // RP2040, RP2350
];
/** Of the STM32 and its copies. Writing them starts nothing. */
const UNLOCK_KEYS = [0x45670123, 0xcdef89ab];
const DRIVER_NAME =
  /flash|nvm|eeprom|erase|[qox]spi|flexspi|iap|ftf[ael]|eefc|msc_|fmc_|program|sector|write_?page/i;
const PERIPHERALS = { start: 0x40000000, end: 0x60000000 };
/** Below this, a number is an address only if the function holds it as a literal. */
const LEAST_PLAIN_ADDRESS = 0x10000;
const DEEPEST_CALL = 4;

function addressOf({ address }: Access): number {
  return constantPart(address)?.address ?? 0;
}

function isController(address: number): boolean {
  return CONTROLLERS.includes(address - (address % 0x400));
}

export class RamCode {
  constructor(
    private readonly firmware: Firmware,
    private readonly program: Program,
  ) {}

  isInRam({ start }: Routine): boolean {
    return pieceAt(this.firmware, start)?.section.memory === "ram";
  }

  /** Its own, in the order of the code. */
  usesOf(user: Routine): FlashUse[] {
    const { program } = this;
    const { loads, calls } = activityOf(program, user.start);
    const mentions = program.mentionsOf(user) ?? [];
    const blocks = program.graphAt(user.start)?.blocks ?? [];
    const use = (
      kind: FlashUse["kind"],
      address: number,
      { site, block }: Event,
      veneer?: Routine,
    ): FlashUse[] => {
      const piece = pieceAt(this.firmware, address);
      return piece?.section.memory === "flash" ? [{ kind, piece, site, block, user, veneer }] : [];
    };
    // The scan also has the calls of Thumb-1's switch helpers, which the decoder takes for switches.
    const direct = mentions.flatMap(({ kind, value, site }) => {
      const block = blocks.find(({ last }) => last.address === site);
      if (!block || (kind !== "call" && kind !== "jump")) return [];
      const target = program.destination(value);
      return use("call", target, { site, block }, target === value ? undefined : program.routineAt(value));
    });
    const indirect = calls.flatMap((call) =>
      typeof call.pointer === "number" ? use("call", call.target ?? 0, call) : [],
    );
    const reads = loads.flatMap((load) => {
      const address = addressOf(load);
      const isNamed = mentions.some(
        ({ kind, value }) => kind === "constant" && value > 0 && value <= address && address - value < 0x1000,
      );
      return address >= LEAST_PLAIN_ADDRESS || isNamed ? use("read", address, load) : [];
    });
    return firstOfEach([...direct, ...indirect, ...reads], ({ site }) => site).sort(
      (a, b) => a.site - b.site,
    );
  }

  /** Those that come after a write to the flash controller, and before the wait for its end; in its callees too. */
  usesWhileBusy(routine: Routine): { command: Access; uses: FlashUse[] } | undefined {
    const { stores, calls } = activityOf(this.program, routine.start);
    const isNamed = DRIVER_NAME.test(routine.name);
    const commands = stores.filter((store) => {
      if (UNLOCK_KEYS.includes(asNumber(store.value) ?? 0)) return false;
      const address = addressOf(store);
      const isFlash = address >= LEAST_PLAIN_ADDRESS && this.isFlashAddress(address);
      return isController(address) || isFlash || (isNamed && contains(PERIPHERALS, address));
    });
    const waits = this.waitsIn(routine, 1);
    for (const command of commands) {
      // Without any wait, only the name tells a driver from a function that sets the flash's latency.
      const isBusy = waits.length === 0 && isNamed ? following(command) : busyAfter(command, waits);
      const inCallees = calls
        .filter(isBusy)
        .flatMap(({ target }) => this.usesBelow(target, new Set([routine]), 0));
      const uses = [...this.usesOf(routine).filter(isBusy), ...inCallees];
      if (uses.length > 0) return { command, uses };
    }
    return undefined;
  }

  private isFlashAddress(address: number): boolean {
    return this.firmware.regions.some(
      ({ kind, origin, length }) =>
        kind === "flash" && contains({ start: origin, end: origin + length }, address),
    );
  }

  private usesBelow(target: number | undefined, seen: Set<Routine>, depth: number): FlashUse[] {
    const callee = target === undefined ? undefined : this.program.routineAt(target);
    if (!callee || seen.has(callee) || !this.isInRam(callee) || depth > DEEPEST_CALL) return [];
    seen.add(callee);
    return [
      ...this.usesOf(callee),
      ...calleesOf(this.program, callee).flatMap(({ start }) => this.usesBelow(start, seen, depth + 1)),
    ];
  }

  /** Where it reads a hardware register in a loop, or calls a function that does. */
  private waitsIn(routine: Routine, depth: number): Event[] {
    const { loads, calls } = activityOf(this.program, routine.start);
    const isHardware = (load: Access): boolean =>
      contains(PERIPHERALS, addressOf(load)) || isController(addressOf(load));
    const waiting = calls.filter(({ target, block }) => {
      const callee = target === undefined || depth === 0 ? undefined : this.program.routineAt(target);
      if (!callee) return false;
      const reads = block.depth > 0 && activityOf(this.program, callee.start).loads.some(isHardware);
      return reads || this.waitsIn(callee, depth - 1).length > 0;
    });
    return [...loads.filter((load) => load.block.depth > 0 && isHardware(load)), ...waiting];
  }
}

function isAfter(a: Event, b: Event): boolean {
  return a.block !== b.block || a.site > b.site;
}

function following(command: Event): (event: Event) => boolean {
  const blocks = reach([command.block], () => true);
  return (event) => isAfter(event, command) && blocks.has(event.block);
}

/** Tells whether an instruction lies between the command and a wait that follows it, or in that wait's loop. */
function busyAfter(command: Event, waits: readonly Event[]): (event: Event) => boolean {
  const waitBlocks = new Set(waits.filter((wait) => isAfter(wait, command)).map(({ block }) => block));
  const before = reach([command.block], (block) => !waitBlocks.has(block));
  const reached = [...waitBlocks].filter((block) => before.has(block));
  const leadsToWait = (block: Block): boolean => reached.some((wait) => reach([block], () => true).has(wait));
  const inWaitLoop = (block: Block): boolean =>
    reached.some(
      (wait) =>
        wait.depth > 0 &&
        reach([wait], ({ depth }) => depth >= wait.depth).has(block) &&
        block.depth >= wait.depth,
    );
  return (event) =>
    isAfter(event, command) && (before.has(event.block) ? leadsToWait(event.block) : inWaitLoop(event.block));
}

/** The blocks that can be reached, where only those that pass `goesOn` lead further. */
function reach(start: Block[], goesOn: (block: Block) => boolean): Set<Block> {
  const reached = new Set(start);
  for (const block of reached) if (goesOn(block)) for (const next of block.successors) reached.add(next);
  return reached;
}
