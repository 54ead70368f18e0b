// How full each region is, as charts and pages show it.
import type { Region } from "../../model/firmware.js";
import { firmlyReserved } from "../../model/regions.js";
import { bytes, grouped, percent } from "../../util/numbers.js";

/** `content`, `reserved` and `free` add up to the capacity; `over` lies beyond it. */
export interface Gauge {
  name: string;
  capacity: number;
  content: number;
  reserved: number;
  free: number;
  over: number;
  /** `12,345 B of 64 KiB`. */
  amount: string;
  /** `18.8%`. */
  share: string;
  /** The capacity is that of the AVR family, since the chip is not known. */
  isCapacityAssumed: boolean;
}

const KIB = 1024;

export const GAUGE_PARTS = { content: "used", reserved: "heap and stack", free: "free", over: "overflow" };
export type GaugePart = keyof typeof GAUGE_PARTS;

export const NO_REGIONS = "The inputs name no memory regions, so no capacity is known.";
export const ASSUMED_CAPACITY =
  "? marks the capacity of the AVR family: the chip may have less (--mcu names it).";

/** In the largest unit that keeps it exact. */
export function exactSize(length: number): string {
  if (length === 0 || length % KIB !== 0) return bytes(length);
  return length % KIB ** 2 === 0 ? `${grouped(length / KIB ** 2)} MiB` : `${grouped(length / KIB)} KiB`;
}

export function gaugeOf(region: Region): Gauge {
  const { name, length, lengthFrom, free } = region;
  const taken = length - free;
  const inside = Math.min(taken, length);
  const content = Math.min(taken - firmlyReserved(region), inside);
  const isCapacityAssumed = lengthFrom === "family";
  return {
    name,
    capacity: length,
    content,
    reserved: inside - content,
    free: length - inside,
    over: taken - inside,
    amount: `${bytes(taken)} of ${exactSize(length)}${isCapacityAssumed ? "?" : ""}`,
    share: percent(taken, length),
    isCapacityAssumed,
  };
}

/** The parts that at least one of the gauges has, from left to right. */
export function partsIn(gauges: readonly Gauge[]): GaugePart[] {
  return (Object.keys(GAUGE_PARTS) as GaugePart[]).filter((part) => gauges.some((gauge) => gauge[part] > 0));
}
