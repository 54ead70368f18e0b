/** A number of bytes, or a share of some whole. */
export type Amount = { bytes: number } | { percent: number };

/** A comma groups bytes only: `1,500K` may mean 1.5K. */
export const AMOUNT_PATTERN =
  /^(0[xX][0-9a-fA-F]+|[1-9]\d{0,2}(?:,\d{3})+(?![kKmM%]| [kKmM%])|\d+(?:\.\d+)?) ?(%|[kKmM](?:[iI]?[bB])?|[bB])?$/;
export const AMOUNT_EXAMPLES = "a size such as 2048, 60K or 1.5M, or a share such as 90%";

/** K and M are 1,024 and 1,048,576, as in a linker script. */
export function parseAmount(value: string | number): Amount | undefined {
  const [, digits, unit = ""] = AMOUNT_PATTERN.exec(String(value).trim()) ?? [];
  if (digits === undefined) return undefined;
  if (unit === "%") return { percent: Number(digits) };
  const scale = /^k/i.test(unit) ? 1024 : /^m/i.test(unit) ? 1024 * 1024 : 1;
  return { bytes: Math.floor(Number(digits.replaceAll(",", "")) * scale) };
}

export function bytesOf(amount: Amount, whole: number): number {
  return "bytes" in amount ? amount.bytes : Math.floor((whole * amount.percent) / 100);
}
