// Walks every path of one function from its entry, and gives its frame. Paths that reach an instruction with
// different amounts of stack are kept apart, so each call is noted with the stack that is really in use there.
import { Z } from "../../code/avr/decode.js";
import { bits } from "../../code/bits.js";
import { contains, halfwordAt } from "../../code/image.js";
import type { Flow, Instruction, Store } from "../../code/instruction.js";
import type { Program } from "../../code/program.js";
import { LR, PC } from "../../code/thumb/registers.js";
import { type Body, bodyAt, casesOf, encodedTarget, instructionAt, pastTrampoline } from "./body.js";
import { Calls, entryRegisters } from "./calls.js";
import type { Frame, Obstacle } from "./frame.js";
import { Machine } from "./machine.js";
import { Paths } from "./paths.js";
import { StackPointer } from "./stack-pointer.js";
import { copyOf, joinRegisters, pointerIn, type State } from "./state.js";
import { ANY_NUMBER, constantOf, exactly, RETURN_ADDRESS, stackOffsetOf, type Value } from "./value.js";

export interface Surroundings {
  program: Program;
  /** The frame of a callee; none while it is being walked itself. */
  calleeAt: (address: number) => Frame | undefined;
  /** The code that an AVR starts with. It has no caller, and a jump to it is a restart. */
  isReset: (address: number) => boolean;
  currentTask: number | undefined;
  /** What a helper of the AVR's start-up code goes on to: the constructors and destructors. */
  runBy: (helper: number) => readonly number[];
}

export function walk(surroundings: Surroundings, entry: number, symbol: string): Frame {
  return new Walk(surroundings, entry, symbol).run();
}

const isAvrReturn = (word: number): boolean => (word & 0xffef) === 0x9508;

class Walk {
  private readonly program: Program;
  private readonly frame: Frame;
  private readonly machine: Machine;
  private readonly calls: Calls;
  private readonly paths: Paths;
  private readonly stackPointer: StackPointer;
  private readonly isAvr: boolean;
  private readonly isReset: boolean;
  /** The stack in use at the entry: an AVR's return address. */
  private readonly entryDepth: number;
  /** Where a `bl` into the function's own body would come back to, and with how much stack. */
  private readonly links = new Map<number, number>();
  private body: Body | undefined;
  private address: number;

  constructor(
    private readonly surroundings: Surroundings,
    entry: number,
    symbol: string,
  ) {
    const { isa } = (this.program = surroundings.program);
    this.address = entry;
    this.isAvr = isa.registerBits === 8;
    this.isReset = surroundings.isReset(entry);
    this.entryDepth = this.isReset ? 0 : isa.returnAddressSize;
    this.machine = new Machine(isa, entry, (store) => this.isHalfOfPair(store));
    this.calls = new Calls(isa, this.machine);
    this.paths = new Paths(isa);
    const [bytes, calls] = [this.entryDepth, this.calls.all];
    this.frame = {
      entry,
      symbol,
      bytes,
      calls,
      obstacles: [],
      stores: [],
      argumentBytes: 0,
      features: new Set(),
    };
    this.stackPointer = new StackPointer(isa, this.frame, surroundings.currentTask);
  }

  run(): Frame {
    const { isa } = this.program;
    const registers = entryRegisters(isa);
    registers[isa.stackPointer] = exactly("stack", 0 - this.entryDepth);
    if (isa.registerBits === 32) registers[LR] = RETURN_ADDRESS;
    this.goTo(this.frame.entry, { registers, slots: new Map(), exposed: Infinity });
    for (let next = this.paths.next(); next; next = this.paths.next()) this.follow(next.address, next.state);
    if (!this.paths.isSettled) this.note("instruction");
    if (this.machine.hasVariableArguments) this.frame.features.add("variable-arguments");
    return Object.assign(this.frame, this.machine.effects());
  }

  /** Runs until the path branches or ends. */
  private follow(start: number, state: State): void {
    const { stackPointer } = this.program.isa;
    this.machine.startPath();
    for (let address: number | undefined = start; address !== undefined;) {
      if (!this.body || !contains(this.body.routine, address)) this.body = bodyAt(this.program, address);
      const { body } = this;
      const instruction: Instruction | undefined = body && instructionAt(body, address);
      if (body) this.address = address;
      // An AVR's last part, after the destructors, only stops.
      if (!body && this.isAvr && this.program.image.sectionAt(address)) return;
      if (!body || !instruction) {
        this.note(body ? "instruction" : "outside");
        return;
      }
      if (body.hasDispatch) this.paths.visited.add(instruction);

      const before = state.registers[stackPointer] ?? ANY_NUMBER;
      this.machine.execute(state, instruction);
      const outcome = this.stackPointer.after(state, body.code, instruction, before);
      if (outcome === "leaves") {
        this.leave(state.registers.fill(ANY_NUMBER));
        return;
      }
      if (outcome !== "goes-on") this.note(outcome);
      const { flow, next }: Instruction = instruction;
      const isBreakpoint = !this.isAvr && halfwordAt(body.code, address) >> 8 === 0xbe;
      if (isBreakpoint && (instruction.next >= body.routine.end || this.endsAfter(body, instruction))) return;
      address = !flow || this.transfer(body, instruction, flow, state) ? next : undefined;
    }
  }

  /** Tells whether the path goes straight on. */
  private transfer(body: Body, instruction: Instruction, flow: Flow, state: State): boolean {
    const word = halfwordAt(body.code, instruction.address);
    switch (flow.kind) {
      case "branch": {
        const taken = copyOf(state);
        if (flow.condition === "eq" || flow.condition === "ne")
          this.machine.assumeEqual(flow.condition === "eq" ? taken : state, flow.compares);
        this.jump(body, flow.target, taken);
        this.goTo(instruction.next, state);
        return false;
      }
      case "jump":
        if (word >> 11 === 0b11110 && halfwordAt(body.code, instruction.address + 2) >= 0xd000)
          this.link(instruction, state);
        this.jump(body, flow.target, state);
        return false;
      case "call":
        for (const target of this.surroundings.runBy(flow.target))
          this.call(target, copyOf(state), this.depthOf(state));
        return this.call(flow.target, state, this.depthOf(state)) && !this.endsAfter(body, instruction);
      case "indirect-call":
        if (word >> 8 !== 0xdf)
          return (
            this.callThrough(this.pointerIn(state, flow.register), state, this.depthOf(state)) &&
            !this.endsAfter(body, instruction)
          );
        this.frame.features.add("supervisor-call");
        return !this.endsAfter(body, instruction);
      case "host-call":
        state.registers[0] = ANY_NUMBER;
        return true;
      case "unknown":
        this.note("instruction");
        return true;
      case "stop":
        return false;
      default:
        if (this.isAvr) this.avrJump(body, instruction, flow, state);
        else this.thumbJump(body, instruction, flow, state);
        return false;
    }
  }

  private avrJump(body: Body, instruction: Instruction, { kind }: Flow, state: State): void {
    if (kind !== "return")
      this.dispatch(body, instruction, this.pointerIn(state, Z), state, kind !== "switch");
    // The jump to `__epilogue_restores__` frees the frame too.
    else if (isAvrReturn(halfwordAt(body.code, instruction.address))) this.return(state);
    else this.leave(state.registers);
  }

  private thumbJump(body: Body, instruction: Instruction, { kind }: Flow, state: State): void {
    const word = halfwordAt(body.code, instruction.address);
    const register = word >> 9 === 0b0100011 ? bits(word, 3, 4) : PC;
    const pointer = this.pointerIn(state, register);
    const depth = this.depthOf(state);
    const links =
      register === LR && pointer !== RETURN_ADDRESS ? [...this.links].filter(([, at]) => at === depth) : [];
    for (const [address] of links) this.goTo(address, copyOf(state));
    if (links.length > 0 && depth > 0) return;
    // A subroutine in assembly code may return for its caller too, and so take more than it has pushed.
    const isReturn =
      register === LR || pointer.some(({ base }) => base === "return") || (kind === "return" && depth < 0);
    const loadsTarget = instruction.operations.some((each) => each.kind === "load" && each.to === PC);
    if (isReturn) this.return(state);
    else
      this.dispatch(body, instruction, pointer, state, kind !== "switch" || register !== PC || loadsTarget);
  }

  /** A switch, or else a tail call through a pointer. */
  private dispatch(
    body: Body,
    instruction: Instruction,
    pointer: Value,
    state: State,
    mayBeCall: boolean,
  ): void {
    const depth = this.depthOf(state);
    const cases = casesOf(this.program, body, instruction, pointer);
    for (const address of cases) this.goTo(address, copyOf(state));
    const helper = encodedTarget(this.program, instruction.address);
    if (helper !== undefined) this.call(helper, copyOf(state), depth - this.entryDepth);
    if (cases.length > 0) return;
    const { isa } = this.program;
    const isLocal = pointer.every(
      ({ base, stride }) =>
        typeof base === "number" && stride > 0 && contains(body.routine, isa.codeAddress(base)),
    );
    if (!mayBeCall || isLocal || (depth > this.entryDepth && constantOf(pointer) === undefined))
      this.paths.openSwitch(body, instruction.address, copyOf(state));
    if (mayBeCall && !isLocal && this.callThrough(pointer, state, Math.max(depth - this.entryDepth, 0)))
      this.leave(state.registers);
  }

  private link({ next }: Instruction, state: State): void {
    if (this.isAvr) return;
    this.links.set(next, this.depthOf(state));
    state.registers[LR] = ANY_NUMBER;
  }

  private jump(body: Body, target: number, state: State): void {
    if (contains(body.routine, target)) {
      this.goTo(target, state);
      return;
    }
    if (this.surroundings.isReset(target)) return;
    const routine = this.program.routineAt(target);
    const isTailCall =
      !routine || (routine.start === target && routine.isFunction && this.depthOf(state) === this.entryDepth);
    if (!isTailCall) this.goTo(target, state);
    else if (this.call(target, state, 0)) this.leave(state.registers);
  }

  /** Tells whether the callee may return. */
  private call(target: number, state: State, depth: number): boolean {
    // The call of a weak function that is not defined goes to address 0.
    if (target === 0 && (this.surroundings.isReset(0) || !this.program.routineAt(0))) return true;
    if (this.surroundings.isReset(target)) return true;
    const isInImage = this.program.routineAt(target) !== undefined;
    if (!isInImage) this.note("outside");
    const callee = isInImage ? this.surroundings.calleeAt(target) : undefined;
    const site = { address: this.address, depth, target: isInImage ? target : undefined, pointer: [] };
    this.calls.make(state, site, callee);
    return !callee || callee.exit !== undefined;
  }

  private callThrough(pointer: Value, state: State, depth: number): boolean {
    const constant = constantOf(pointer);
    if (constant !== undefined)
      return this.call(pastTrampoline(this.program, this.program.isa.codeAddress(constant)), state, depth);
    this.calls.make(state, { address: this.address, depth, pointer }, undefined);
    return true;
  }

  /** A compiler puts nothing after a call that it knows not to return. AVR's start-up code runs on through all its parts. */
  private endsAfter(body: Body, { next }: Instruction): boolean {
    let following = instructionAt(body, next);
    while (following?.operations.length === 0 && !following.flow) {
      next = following.next;
      following = instructionAt(body, next);
    }
    return !following && !this.isReset && (body.routine.isFunction || next < body.routine.end);
  }

  private return(state: State): void {
    if (this.depthOf(state) > this.entryDepth && this.frame.obstacles.length === 0) this.note("unbalanced");
    this.leave(state.registers);
  }

  private leave(registers: Value[]): void {
    if (this.frame.exit) joinRegisters(this.program.isa, this.frame.exit, registers);
    else this.frame.exit = registers.slice();
  }

  private goTo(address: number, state: State): void {
    this.machine.shareSlots();
    if (!this.paths.add(address, state)) this.note("growing");
  }

  private note(kind: Obstacle["kind"]): void {
    const { address, frame } = this;
    if (!frame.obstacles.some((known) => known.kind === kind)) frame.obstacles.push({ kind, address });
  }

  private depthOf({ registers }: State): number {
    return 0 - (stackOffsetOf(registers[this.program.isa.stackPointer] ?? ANY_NUMBER) ?? 0);
  }

  private pointerIn({ registers }: State, register: number): Value {
    return pointerIn(this.program.isa, registers, register);
  }

  private isHalfOfPair({ from }: Store): boolean {
    const index = (this.address - (this.body?.routine.start ?? 0)) >> 1;
    const near = this.body?.byOffset.slice(Math.max(index - 4, 0), index + 5) ?? [];
    return near.some((each) =>
      each?.operations.some((other) => other.kind === "store" && other.from === (from ^ 1)),
    );
  }
}
