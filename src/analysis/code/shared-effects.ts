// A program has few different instructions, so each encoding is decoded once, and its operations are shared.
import type { Effect, Operand, Operation } from "./instruction.js";

const MOST_KEPT = 100_000;

function isFromPlace(operand: Operand): boolean {
  return typeof operand !== "number" && operand.relocatable;
}

/** Whatever a decoder works out from an instruction's address is a target or a relocatable constant. */
function dependsOnPlace(operation: Operation): boolean {
  switch (operation.kind) {
    case "move":
      return isFromPlace(operation.from);
    case "compute":
      return isFromPlace(operation.left) || isFromPlace(operation.right);
    case "load":
    case "store":
      return isFromPlace(operation.base);
    case "opaque":
      return false;
  }
}

export class SharedEffects {
  private readonly byEncoding = new Map<number, Effect>();

  get(encoding: number): Effect | undefined {
    return this.byEncoding.get(encoding);
  }

  /** Keeps the effect if it is the same at any address, and returns it. */
  offer(encoding: number, effect: Effect): Effect {
    const kind = effect.flow?.kind;
    const hasTarget = kind === "branch" || kind === "jump" || kind === "call";
    if (hasTarget || effect.operations.some(dependsOnPlace)) return effect;
    if (this.byEncoding.size >= MOST_KEPT) this.byEncoding.clear();
    this.byEncoding.set(encoding, effect);
    return effect;
  }
}
