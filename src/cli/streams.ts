// The terminal. Written to directly: Node's stream objects take longer to set up than a small report does.
import { fstatSync, writeSync } from "node:fs";
import { printableLines, withoutLogCommands } from "../render/escape.js";
import { paint, type Terminal } from "../render/terminal.js";
import { causeOf, InputError } from "../util/errors.js";
import { pause } from "../util/pause.js";

const STDOUT = 1;
const STDERR = 2;
type Descriptor = typeof STDOUT | typeof STDERR;

const WIDTH_OF_A_FILE = 100;
const NARROWEST = 40;
const CLEAR_LINE = "\r\x1b[K";

function ttyAt(descriptor: Descriptor): NodeJS.WriteStream | undefined {
  const stream = fstatSync(descriptor).isCharacterDevice()
    ? descriptor === STDOUT
      ? process.stdout
      : process.stderr
    : undefined;
  return stream?.isTTY ? stream : undefined;
}

function terminalOf(tty: NodeJS.WriteStream | undefined, mayForceColour: boolean): Terminal {
  const { NO_COLOR, FORCE_COLOR, COLUMNS, TERM } = process.env;
  const isForced = mayForceColour && !!FORCE_COLOR && FORCE_COLOR !== "0";
  const width = [Number(COLUMNS), tty?.columns ?? 0].find((columns) => columns > 0) ?? WIDTH_OF_A_FILE;
  return {
    width: Math.max(NARROWEST, Math.floor(width)),
    colour: !NO_COLOR && (isForced || (!!tty && TERM !== "dumb")),
  };
}

export function terminalFor(destination: "stdout" | "file"): Terminal {
  return destination === "file" ? terminalOf(undefined, false) : terminalOf(ttyAt(STDOUT), true);
}

function write(descriptor: Descriptor, text: string): void {
  // A Windows console needs the stream, which converts from UTF-8.
  if (ttyAt(descriptor)?.write(text) !== undefined) return;
  const bytes = Buffer.from(text);
  for (let offset = 0; offset < bytes.length;) {
    try {
      offset += writeSync(descriptor, bytes, offset);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EAGAIN") pause();
      // The reader has seen enough, as `head` does.
      else if (code === "EPIPE" || code === "EOF" || descriptor === STDERR) return;
      else throw new InputError(`cannot write to standard output: ${causeOf(error)}`);
    }
  }
}

/** Shows what a long run is doing, on a terminal only. The next output replaces it. */
export function showProgress(activity: string): void {
  const SLOW_SECONDS = 0.3;
  const tty = process.uptime() > SLOW_SECONDS && process.env.TERM !== "dumb" ? ttyAt(STDERR) : undefined;
  if (!tty) return;
  tty.write(`${CLEAR_LINE}${printableLines(activity).slice(0, Math.max(NARROWEST, tty.columns) - 2)}…`);
  progress.isShown = true;
}

const progress = { isShown: false };

export function clearProgress(): void {
  if (progress.isShown) write(STDERR, CLEAR_LINE);
  progress.isShown = false;
}

/** A finished step of a long run. Unlike `showProgress` it stays, so a CI log has it too. */
export function printStep(text: string): void {
  clearProgress();
  write(STDERR, `${withoutLogCommands(printableLines(text))}\n`);
}

export function printResult(text: string): void {
  clearProgress();
  write(STDOUT, text);
}

export function printMessage(label: "error" | "warning" | "help" | "info", message: string): void {
  clearProgress();
  const tone = ({ error: "bad", warning: "warning", help: "strong", info: "muted" } as const)[label];
  write(
    STDERR,
    `${paint(`${label}:`, tone, terminalOf(ttyAt(STDERR), true))} ${withoutLogCommands(printableLines(message))}\n`,
  );
}
