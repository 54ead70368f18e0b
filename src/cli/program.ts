import { existsSync } from "node:fs";
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { causeOf, InputError } from "../util/errors.js";
import { nearMisses } from "../util/near-misses.js";
import { addExamples } from "./options.js";
import { checkOutputFiles } from "./output-files.js";
import { printMessage, printResult } from "./streams.js";

const UNUSABLE = 2;

export type AddCommand = (program: Command) => void;

function createProgram(commands: readonly AddCommand[]): Command {
  const program = new Command("fwlens")
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride()
    .showHelpAfterError("(--help shows the options)")
    .configureOutput({ writeOut: printResult })
    .hook("preAction", (_program, command) => checkOutputFiles(command));
  for (const addCommand of commands) addCommand(program);
  addExamples(program, "fwlens build/firmware.map", "fwlens check build/", "fwlens diff old.map new.map");
  return program;
}

/** `report` is the default, so any other word would pass for a build. */
function refuseMisspelledCommand(program: Command, [first = ""]: string[]): void {
  const names = program.commands.map((command) => command.name());
  const [meant] =
    /^\w+$/.test(first) && !names.includes(first) && !existsSync(first) ? nearMisses(first, names) : [];
  if (meant !== undefined)
    throw new InputError(`${first} is not a command or a file`, `did you mean ${meant}?`);
}

function exitCodeFor(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : UNUSABLE;
  if (error instanceof InputError) {
    printMessage("error", error.message);
    if (error.help !== undefined) printMessage("help", error.help);
  } else {
    printMessage(
      "error",
      `a fault in fwlens: ${process.env.FWLENS_DEBUG && error instanceof Error ? (error.stack ?? "") : causeOf(error)}`,
    );
    printMessage("help", "please report it, with the output of a run with FWLENS_DEBUG=1");
  }
  return UNUSABLE;
}

export async function runProgram(commands: readonly AddCommand[], args: string[]): Promise<void> {
  try {
    const program = createProgram(commands);
    if (args.length === 0) program.help({ error: true });
    refuseMisspelledCommand(program, args);
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    process.exitCode = exitCodeFor(error);
  }
}
