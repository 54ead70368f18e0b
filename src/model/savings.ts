// What a fix would free, summed and put into words.
import { sumBy } from "../util/collections.js";
import { bytes } from "../util/numbers.js";
import type { Piece } from "./firmware.js";
import { sizeOf } from "./lookup.js";

/** The flash and RAM that the savings free. A piece that several of them name counts once. */
export function totalSavings(savings: readonly Saving[]): { flash: number; ram: number } {
  const flash = new Map<Piece, number>();
  const ram = new Map<Piece, number>();
  for (const { piece, bytes = piece.size, only } of savings) {
    const { loadMemory, memory } = piece.section;
    if (loadMemory === "flash" && only !== "ram") flash.set(piece, Math.max(bytes, flash.get(piece) ?? 0));
    if (memory === "ram" && only !== "flash") ram.set(piece, Math.max(bytes, ram.get(piece) ?? 0));
  }
  return { flash: sumBy(flash.values(), Number), ram: sumBy(ram.values(), Number) };
}

export interface Saving {
  piece: Piece;
  /** Fewer than the piece's size, when only a part goes. */
  bytes?: number;
  /** The fix frees one memory only, as when a constant moves out of RAM. */
  only?: "flash" | "ram";
}

/** `120 B of flash and 8 B of RAM`, or nothing. */
export function savingText({ flash, ram }: { flash: number; ram: number } = { flash: 0, ram: 0 }): string {
  return [flash > 0 && `${bytes(flash)} of flash`, ram > 0 && `${bytes(ram)} of RAM`]
    .filter(Boolean)
    .join(" and ");
}

export function savingsOf(pieces: readonly Piece[]): Saving[] {
  return pieces.map((piece) => ({ piece }));
}

/** `120 B of flash and 8 B of RAM`. */
export function costText(pieces: readonly Piece[]): string {
  return savingText(totalSavings(savingsOf(pieces))) || bytes(sizeOf(pieces));
}
