// The truth about each variable, by running the firmware. It uses binutils and an emulator, and nothing of fwlens.
import { readFileSync, writeFileSync } from "node:fs";

/** A symbol of the linker script has no size; it is taken for a word. */
function symbolsOf(build) {
  const rows = build
    .run("nm", ["-S", "-C", "app.elf"])
    .matchAll(/^(\w+) (?:(\w\w+) )?\w (?:.*::)?(\w+)(?:\.\S+)?$/gm);
  return new Map(
    [...rows].map(([, address, size = "4", name]) => [
      name,
      { address: parseInt(address, 16), size: parseInt(size, 16) },
    ]),
  );
}

function fileOffsetOf(build) {
  const rows = build
    .run("objdump", ["-h", "app.elf"])
    .matchAll(/^ *\d+ \S+ +(\w+) +(\w+) +\w+ +(\w+) .*\n.*\bLOAD\b/gm);
  const sections = [...rows].map((row) => row.slice(1).map((field) => parseInt(field, 16)));
  return (address) => {
    const [, start, offset] = sections.find(([size, start]) => address >= start && address < start + size);
    return offset + address - start;
  };
}

/** By read, everything that it printed. */
function resultsOf(target, elf) {
  const results = new Map();
  for (const [, read, value] of target.run(elf).matchAll(/<([a-p]{3})([a-p]{8})>/g)) {
    const number = [...read].reduce((sum, letter) => sum * 16 + letter.charCodeAt(0) - 97, 0);
    results.set(number, (results.get(number) ?? "") + value);
  }
  return results;
}

/**
 * Flips all bytes of the variables, then only the first of each, then the last, and notes for each read whether its result
 * changed. A read depends on one variable, so all are flipped at once. A way may give `flip`, for bytes that cannot
 * take any value.
 */
export function experiment(target, build, { reads, variables }) {
  const symbols = symbolsOf(build);
  const offsetOf = fileOffsetOf(build);
  const present = variables.filter(({ name }) => symbols.has(name));
  const resultsWith = (part) => {
    const image = readFileSync(build.elf);
    for (const { name, way } of present) {
      const { address, size } = symbols.get(name);
      const bytes = image.subarray(offsetOf(address), offsetOf(address) + size).subarray(...part);
      bytes.set(bytes.map(way.flip ?? ((byte, index) => byte ^ (1 + ((index * 7 + 20) % 63)))));
    }
    writeFileSync(`${build.elf}.flipped`, image);
    const results = resultsOf(target, `${build.elf}.flipped`);
    if (results.size !== reads.length)
      throw new Error(`${build.folder}: ${results.size} of ${reads.length} reads ran`);
    return reads.map((_, read) => results.get(read));
  };
  const [before, ...after] = [[0, 0], [0], [0, 1], [-1]].map(resultsWith);
  const [followsAll, ...followsEnds] = after.map((results) =>
    results.map((result, read) => result !== before[read]),
  );
  return { present: present.map(({ name }) => name), followsAll, followsEnds };
}

/** `earlier`, the experiment on the baseline, exposes a loop whose first or last turn alone became a constant. */
export function truthOf({ reads }, name, { present, followsAll, followsEnds }, earlier) {
  const own = reads.flatMap((variable, read) => (variable === name ? [read] : []));
  if (!present.includes(name)) return "eliminated";
  if (own.length === 0) return "unread";
  if (!own.some((read) => followsAll[read])) return "folded";
  const isWhole = (read) =>
    followsAll[read] &&
    followsEnds.every((follows, end) => follows[read] || !earlier?.followsEnds[end][read]);
  return own.every(isWhole) ? "read" : "partly-folded";
}
