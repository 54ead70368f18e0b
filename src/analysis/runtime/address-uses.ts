// An AVR build in; out, each constant address that its code reads or writes through, and in which memory.
import type { Firmware, Piece } from "../../model/firmware.js";
import { appendTo } from "../../util/collections.js";
import { oncePerValue } from "../../util/lazy.js";
import { conversionsOf, libraryFunctionOf } from "../code/flow/library.js";
import type { Space } from "../code/instruction.js";
import type { Program, Routine } from "../code/program.js";
import { elfAddressOf, textAt } from "./code.js";
import { storedPointers } from "./tables.js";
import { type Access, activityOf, type Call } from "./trace/activity.js";
import { argumentIn, keyOf, type Place, placeOfArgument } from "./trace/frame.js";
import { asPointer, constantPart, type Pointer, pointerTo, sum, type Word } from "./trace/values.js";

/** `kept`: it is stored, or goes to code that cannot be followed. */
export type How = Space | "write" | "kept";

export interface AddressUse {
  /** As the code holds it: 16 bits. */
  address: number;
  how: How;
  index: Pointer["index"];
  /** The instruction itself holds the address. */
  isDirect: boolean;
  /** The function that forms or fetches the address, and the instruction that uses it or hands it on. */
  user: Routine;
  site: number;
  /** The function that it is handed to. */
  callee?: Routine;
  /** The variable or table that it is loaded from. */
  holder?: Piece;
  /** That table has addresses of both memories. */
  isMixed?: boolean;
  /** The callee gets the holder, and loads the address itself. */
  isMember?: boolean;
}

type Where = Pick<AddressUse, "user" | "site" | "callee" | "isMember">;

interface Argument {
  word: Word;
  /** @param depth the calls that lead to this one */
  handlings: (depth: number) => Handling[];
}

interface Handling extends Pick<AddressUse, "how" | "index"> {
  /** It is not the argument that is used so, but the pointer which is loaded from this member of it. */
  member?: { offset: number; space: Space };
}

/** A larger constant is a table, and the argument only its index. */
const LARGEST_MEMBER_OFFSET = 64;
const REGISTER_ARGUMENTS = 6;
const STACK_ARGUMENTS = 2;
const DEEPEST_CALL = 8;

function isLoaded(word: Word): boolean {
  return typeof word === "object" && word.root.kind === "loaded";
}

export class AddressUses {
  readonly all: AddressUse[] = [];
  private readonly handlings = new Map<string, Handling[]>();
  private readonly places: Place[];

  /**
   * @param starts whether a variable or a string starts at an address, in each memory
   * @param matters whether an argument is to be followed into its callee
   */
  constructor(
    private readonly firmware: Firmware,
    private readonly program: Program,
    private readonly starts: Record<"data" | "program", (address: number) => boolean>,
    private readonly matters: (address: number) => boolean,
  ) {
    this.places = [
      ...Array.from({ length: REGISTER_ARGUMENTS }, (_, position) => placeOfArgument(program.isa, position)),
      ...Array.from({ length: STACK_ARGUMENTS }, (_, position) =>
        placeOfArgument(program.isa, position, true),
      ),
    ];
  }

  addRoutine(user: Routine): void {
    const { loads, stores, calls } = activityOf(this.program, user.start);
    for (const load of loads) this.addAccess(user, load, load.space);
    for (const store of stores) this.addAccess(user, store, "write");
    for (const call of calls) this.addCall(user, call);
  }

  private add(address: number, how: How, index: Pointer["index"], where: Where): AddressUse {
    const { user, site, callee, isMember } = where;
    const use = {
      address,
      how,
      index,
      isDirect: false,
      user,
      site,
      callee,
      holder: undefined,
      isMixed: false,
      isMember,
    };
    this.all.push(use);
    return use;
  }

  private addAccess(user: Routine, { address, site, isDirect }: Access, how: How): void {
    const place = constantPart(address);
    const where = { user, site, callee: undefined, isMember: false };
    if (place && place.address > 0) this.add(place.address, how, place.index, where).isDirect = isDirect;
    if (how !== "write" && isLoaded(address)) this.addLoaded(address, () => [{ how, index: "small" }], where);
  }

  private addCall(user: Routine, call: Call): void {
    const { site, target } = call;
    const callee = target === undefined ? undefined : this.program.routineAt(target);
    const where = { user, site, callee, isMember: false };
    for (const { word, handlings } of this.argumentsOf(call)) {
      const place = constantPart(word);
      if (place && place.address > 0 && this.matters(place.address)) {
        for (const { how, index, member } of handlings(0)) {
          if (member) {
            const from = asPointer(sum(word, member.offset, 16));
            const loaded = pointerTo({ kind: "loaded", from, space: member.space });
            this.addLoaded(loaded, () => [{ how, index }], { user, site, callee, isMember: true });
          } else this.add(place.address, how, place.index === "none" ? index : place.index, where);
        }
      }
      if (isLoaded(word)) this.addLoaded(word, handlings, where);
    }
  }

  private addLoaded(word: Word, handlings: Argument["handlings"], where: Where): void {
    const { data, program } = this.starts;
    const tableOf = (isStart: (address: number) => boolean): ReturnType<typeof storedPointers> =>
      storedPointers(this.firmware, this.program, word, isStart);
    const either = tableOf((address) => data(address) || program(address));
    if (!either || asPointer(word).offset >= LARGEST_MEMBER_OFFSET) return;
    for (const { how, member } of handlings(0)) {
      if (member) continue;
      // The size of the elements is a guess, so one that makes the read right comes first.
      const uniform =
        how === "data" ? (tableOf(data) ?? tableOf(program)) : (tableOf(program) ?? tableOf(data));
      const { holder, pointers } = uniform ?? either;
      for (const address of pointers)
        Object.assign(this.add(address, how, "small", where), { holder, isMixed: !uniform });
    }
  }

  /** What may be a pointer among a call's arguments, and what the callee does with each. */
  private argumentsOf(call: Call): Argument[] {
    const { program } = this;
    const { target, frame } = call;
    const routine = target === undefined ? undefined : program.routineAt(target);
    const known = routine && routine.start === target ? libraryFunctionOf(routine) : undefined;
    if (!known?.format) {
      const given: Argument[] = [];
      for (const place of this.places) {
        const word = frame.argument(place);
        if (word !== undefined)
          given.push({ word, handlings: (depth) => this.handlingOf(target, place, depth) });
      }
      return given;
    }
    // printf has one body for both memories, so its documentation tells more than its code.
    const at = (position: number): Word =>
      frame.argument(placeOfArgument(program.isa, position, known.format === "inline"));
    const read = (position: number, how: Space): Argument => ({
      word: at(position),
      handlings: () => [{ how, index: "small" }],
    });
    const [position = 0] = known.sources;
    const [format, space] = [at(position), known.flashSource === undefined ? "data" : "program"] as const;
    const isReadable = typeof format === "number" && known.format === "inline";
    const text = isReadable ? textAt(program.image, elfAddressOf(program, format, space)) : undefined;
    const strings = conversionsOf(text ?? "", program.isa.pointerSize).flatMap((conversion, index) =>
      /^s$/i.test(conversion) ? read(position + 1 + index, conversion === "S" ? "program" : "data") : [],
    );
    return [read(position, space), ...strings];
  }

  /** What the code at `target` does with one of its arguments, itself or through its callees. */
  private handlingOf(target: number | undefined, place: Place, depth: number): Handling[] {
    if (target === undefined || depth > DEEPEST_CALL) return [{ how: "kept", index: "none" }];
    const name = keyOf(place);
    const known = this.handlings.get(`${target} ${name}`);
    if (known) return known;
    const handlings: Handling[] = [];
    this.handlings.set(`${target} ${name}`, handlings);
    for (const { word, handlings: found } of this.usesOfArguments(target).get(name) ?? []) {
      const { root, offset, index: added } = asPointer(word);
      const isMember = root.kind === "loaded" && this.holderOf(root) === name;
      for (const { how, index, member: inner } of [...found(depth + 1)]) {
        if (inner && (isMember || added !== "none")) continue;
        const member = isMember
          ? { offset: root.from.offset, space: root.space }
          : inner && { space: inner.space, offset: inner.offset + offset };
        const handling = { how, index: added === "none" ? index : added, member };
        const isKnown = (each: Handling): boolean =>
          each.how === how && each.index === handling.index && each.member?.offset === member?.offset;
        if (!handlings.some(isKnown)) handlings.push(handling);
      }
    }
    return handlings;
  }

  /** The key of the argument that it is made from. */
  private sourceOf(pointer: Pointer): number | undefined {
    const argument = argumentIn(this.program.isa, pointer);
    return argument && pointer.offset < LARGEST_MEMBER_OFFSET ? keyOf(argument) : undefined;
  }

  /** The key of the argument from a member of which it was loaded. */
  private holderOf(root: Pointer["root"]): number | undefined {
    return root.kind === "loaded" && root.from.index === "none" ? this.sourceOf(root.from) : undefined;
  }

  /** By the key of each argument, the uses of it and of the pointers that are loaded from it. */
  private readonly usesOfArguments = oncePerValue((target: number) => {
    const uses = new Map<number, Argument[]>();
    const add = (word: Word, how: How | Argument["handlings"]): void => {
      if (typeof word !== "object") return;
      const own = this.sourceOf(word);
      const holder = this.holderOf(word.root);
      if (own === undefined && holder === undefined) return;
      const use: Argument = {
        word,
        handlings: typeof how === "string" ? () => [{ how, index: "none" }] : how,
      };
      if (own !== undefined) appendTo(uses, own, use);
      if (holder !== undefined && holder !== own) appendTo(uses, holder, use);
    };
    const { loads, stores, calls } = activityOf(this.program, target);
    for (const { address, space } of loads) add(address, space);
    for (const { address, value } of stores) {
      add(address, "write");
      if (typeof value === "object" && "whole" in value) add(value.whole, "kept");
    }
    for (const call of calls) for (const { word, handlings } of this.argumentsOf(call)) add(word, handlings);
    return uses;
  });
}
