// A name and the room in a tile go in, and the lines of its label come out. No line ends inside a word.
import { printable } from "../escape.js";

/** In characters: more than any tile can hold. */
const LONGEST_NAME = 300;
/** A name that is cut shorter than this says nothing. */
const FEWEST_CHARACTERS = 5;

export interface LabelRoom {
  fits: (line: string) => boolean;
  lines: number;
}

/** The parts of an identifier or file name between which a line may break. */
function wordsOf(name: string): string[] {
  return name.split(/(?<=[^_\W][_-]|[^ ] |::|[,/])|(?<=[a-z]{2})(?=[A-Z])|(?<=\w)(?=\.\w{3}|[<(])/);
}

function wrapped(name: string, { fits }: LabelRoom): string[] {
  const lines: string[] = [];
  for (const word of wordsOf(name)) {
    const last = lines.at(-1);
    lines.push(last !== undefined && fits((last + word).trimEnd()) ? `${lines.pop() ?? ""}${word}` : word);
  }
  return lines;
}

/** The lines that fit, of which the last ends in an ellipsis. */
function cut(lines: readonly string[], { fits, lines: most }: LabelRoom): string[] {
  const wide = lines.findIndex((line) => !fits(line.trimEnd()));
  const kept = lines.slice(0, Math.min(most - 1, wide < 0 ? most : wide));
  const rest = Array.from(
    lines
      .slice(kept.length, kept.length + 2)
      .join("")
      .trimEnd(),
  );
  while (rest.length > 0 && !fits(`${rest.join("")}…`)) rest.pop();
  const label = [...kept, `${rest.join("").trimEnd()}…`];
  return label.join("").length > FEWEST_CHARACTERS ? label : [];
}

/** The whole name if it fits; else its last part, without scopes, folders or arguments; else the start of that, or nothing. */
export function labelLines(name: string, room: LabelRoom): string[] {
  if (room.lines < 1) return [];
  const whole = printable(name.slice(0, LONGEST_NAME));
  const lastPart = whole.startsWith("[") ? whole : whole.replace(/^[^(]*(?:::|\/)(?=[\w~])/, "");
  const choices = [whole, lastPart, lastPart.replaceAll("<…>", "")].map((text) => wrapped(text, room));
  const fitting = choices.find(
    (lines) => lines.length <= room.lines && lines.every((line) => room.fits(line.trimEnd())),
  );
  return (fitting ?? cut(choices.at(-1) ?? [], room)).map((line) => line.trimEnd());
}
