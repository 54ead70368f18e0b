import { readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { createCanvas, GlobalFonts } from "canvas";
import { unique } from "../../../util/collections.js";
import { lazy, oncePerValue } from "../../../util/lazy.js";
import { printable } from "../../escape.js";

export interface Font {
  family: string;
  size: number;
  weight: number;
}

/** A file holds one script in one weight. Each becomes a family, so that they fall back on each other. */
const familiesOf = oncePerValue((weight: number) => {
  const folder = join(__dirname, "fonts");
  const files = readdirSync(folder).filter((file) => file.endsWith(`-${weight}.woff2`));
  const families = files.map((file) => {
    const family = `fwlens-${parse(file).name}`;
    GlobalFonts.registerFromPath(join(folder, file), family);
    return family;
  });
  return [...unique([`fwlens-latin-${weight}`, ...families]), "sans-serif"].join(", ");
});

export function font(size: number, weight: 400 | 600 = 400): Font {
  return { family: familiesOf(weight), size, weight };
}

export function cssFont({ family, size, weight }: Font): string {
  return `${weight} ${size}px ${family}`;
}

const ruler = lazy(() => createCanvas(1, 1).getContext("2d"));

export function widthOf(text: string, face: Font): number {
  ruler().font = cssFont(face);
  return ruler().measureText(text).width;
}

// In characters.
const LONGEST_LABEL = 300;
const SHORTEST_WITH_TAIL = 14;

/** A name from the user's files, shortened in the middle: C++ names and paths differ at their ends. */
export function fitted(name: string, width: number, face: Font): string {
  const text = printable(name);
  if (text.length <= LONGEST_LABEL && widthOf(text, face) <= width) return text;
  const characters = Array.from(text);
  const keeping = (count: number): string => {
    const tail = count < SHORTEST_WITH_TAIL ? 0 : Math.floor(count * 0.4);
    return `${characters.slice(0, count - tail).join("")}…${characters.slice(characters.length - tail).join("")}`;
  };
  let [fits, tooLong] = [0, Math.min(characters.length, LONGEST_LABEL)];
  while (tooLong - fits > 1) {
    const middle = (fits + tooLong) >> 1;
    if (widthOf(keeping(middle), face) <= width) fits = middle;
    else tooLong = middle;
  }
  return keeping(fits);
}
