import type {
  Assertion,
  Assignment,
  Command,
  InputStatement,
  MemoryCommand,
  OutputSectionCommand,
  OutputSectionStatement,
  OverlayStatement,
  RegionAlias,
  RegionStatement,
  SectionsCommand,
} from "../../../grammars/script/syntax.js";
import type { CommandList, ScriptFiles } from "./includes.js";
import type { LinkerScript } from "./types.js";

export interface OutlinedSection extends Omit<OutputSectionStatement, "commands"> {
  overlay?: number;

  inputs: InputStatement[];
  calculations: (Assignment | Assertion)[];
}

export type Step = Assignment | Assertion | OutlinedSection;

/** A script's statements with its INCLUDEs expanded, sorted by what they are about. */
export class Outline {
  /** What ld evaluates, in order. */
  readonly steps: Step[] = [];
  readonly regions: RegionStatement[] = [];
  /** ld orders regions by their first mention, which may be a `>REGION` above the MEMORY command. */
  readonly regionOrder = new Set<string>();
  readonly aliases: RegionAlias[] = [];
  readonly externs = new Set<string>();
  entry?: string;
  insert?: LinkerScript["insert"];
  private overlays = 0;

  constructor(
    path: string,
    private readonly files: ScriptFiles,
  ) {
    files.read(path, "script", (commands) => this.addAll(commands, "script"));
  }

  private addAll(
    commands: (Command | MemoryCommand | SectionsCommand)[],
    contents: Exclude<CommandList, "outputSectionCommands">,
  ): void {
    for (const command of commands) {
      if (command.kind !== "include") this.add(command);
      else this.files.include(command, contents, (included) => this.addAll(included, contents));
    }
  }

  private add(command: Exclude<Command | MemoryCommand | SectionsCommand, { kind: "include" }>): void {
    switch (command.kind) {
      case "memory":
        this.addAll(command.commands, "memoryCommands");
        break;
      case "sections":
        this.addAll(command.commands, "sectionsCommands");
        break;
      case "section":
        this.addSection(command);
        break;
      case "overlay":
        this.addOverlay(command);
        break;
      case "searchDir":
        this.files.addSearchPath(command.folder, command.at);
        break;
      case "region":
        this.regions.push(command);
        this.regionOrder.add(command.name);
        break;
      case "alias":
        this.aliases.push(command);
        break;
      case "extern":
        for (const symbol of command.symbols) this.externs.add(symbol);
        break;
      case "entry":
        this.entry = command.symbol;
        break;
      case "insert":
        this.insert ??= { position: command.position, section: command.section };
        break;
      default:
        this.steps.push(command);
    }
  }

  private addOverlay({ members, address, loadAddress, region, loadRegion }: OverlayStatement): void {
    const overlay = ++this.overlays;
    for (const member of members)
      this.addSection({ ...member, address, loadAddress, region, loadRegion }, overlay);
  }

  private addSection({ commands, ...header }: OutputSectionStatement, overlay?: number): void {
    const section: OutlinedSection = { ...header, overlay, inputs: [], calculations: [] };
    this.fill(section, commands);
    this.steps.push(section);
    for (const name of [header.loadRegion, header.region]) if (name !== undefined) this.regionOrder.add(name);
  }

  private fill(section: OutlinedSection, commands: OutputSectionCommand[]): void {
    for (const command of commands) {
      if (command.kind === "input") section.inputs.push(command);
      else if (command.kind !== "include") section.calculations.push(command);
      else this.files.include(command, "outputSectionCommands", (included) => this.fill(section, included));
    }
  }
}
