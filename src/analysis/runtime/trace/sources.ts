// The operations of a run in; for each register, the loads that its value comes from, out.
import type { Operation, Register } from "../../code/instruction.js";

interface Source {
  address: number;
  /** Of the load. */
  site: number;
}

const MOST_ORIGINS = 4;

export class Sources {
  private readonly copies: (Source | undefined)[] = [];
  private readonly origins: (readonly number[] | undefined)[] = [];

  /** The load whose value the register holds unchanged. */
  copyOf(register: Register): Source | undefined {
    return this.copies[register];
  }

  /** Whether its value was computed from what that address held. */
  isMadeFrom(register: Register, address: number): boolean {
    return this.origins[register]?.includes(address) ?? false;
  }

  load(to: Register, address: number | undefined, site: number): void {
    this.copies[to] = address === undefined ? undefined : { address, site };
    this.origins[to] = address === undefined ? undefined : [address];
  }

  follow(operation: Operation): void {
    const { copies, origins } = this;
    if (operation.kind === "move") {
      const { to, from } = operation;
      copies[to] = typeof from === "number" ? copies[from] : undefined;
      origins[to] = typeof from === "number" ? origins[from] : undefined;
    } else if (operation.kind === "compute") {
      const { to, left, right } = operation;
      const first = typeof left === "number" ? origins[left] : undefined;
      const second = typeof right === "number" ? origins[right] : undefined;
      copies[to] = undefined;
      origins[to] = first && second ? [...first, ...second].slice(0, MOST_ORIGINS) : (first ?? second);
    } else if (operation.kind === "opaque") {
      for (const to of operation.to) copies[to] = origins[to] = undefined;
    }
  }

  /** After a leap over the turns of a loop. */
  forget(): void {
    this.copies.length = 0;
  }
}
