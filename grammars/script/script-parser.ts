// A whole linker script:
//
//   ENTRY(Reset_Handler)
//   INCLUDE memory.ld
//   REGION_ALIAS("CODE", FLASH)
//   SECTIONS { … } INSERT AFTER .text

import { BlockParser } from "./block-parser.js";
import type { Command } from "./syntax.js";
import { T } from "./tokens.js";

export class ScriptParser extends BlockParser {
  /** @param validate checks the grammar itself, which takes too long to do on every run */
  constructor(validate = false) {
    super(validate);
    this.performSelfAnalysis();
  }

  readonly script = this.RULE("script", (): Command[] =>
    this.listOf(() =>
      this.OR<Command | undefined>([
        { ALT: () => this.SUBRULE(this.memory) },
        { ALT: () => this.SUBRULE(this.sections) },
        { ALT: () => this.SUBRULE(this.phdrs) },
        { ALT: () => this.SUBRULE(this.version) },
        { GATE: () => this.isAtLib(), ALT: () => this.SUBRULE(this.lib), IGNORE_AMBIGUITIES: true },
        { ALT: () => this.SUBRULE(this.assignment) },
        { ALT: () => this.SUBRULE(this.assertion) },
        { ALT: () => this.SUBRULE(this.entry) },
        { ALT: () => this.SUBRULE(this.include) },
        { ALT: () => this.SUBRULE(this.extern) },
        { ALT: () => this.SUBRULE(this.searchDir) },
        { ALT: () => this.SUBRULE(this.regionAlias) },
        { ALT: () => this.SUBRULE(this.insert) },
        { ALT: () => this.SUBRULE(this.inputFiles) },
        { ALT: () => this.SUBRULE(this.outputFormat) },
        { ALT: () => this.SUBRULE(this.commandWithName) },
        { ALT: () => this.SUBRULE(this.commandWithNames) },
        { ALT: () => void this.CONSUME(T.FlagCommand) },
        { ALT: () => void this.CONSUME(T.Semicolon) },
      ]),
    ),
  );

  private readonly extern = this.RULE("extern", (): Command => {
    this.CONSUME(T.Extern);
    return { kind: "extern", symbols: this.inMode("expression", () => this.SUBRULE(this.nameList)) };
  });

  private readonly searchDir = this.RULE("searchDir", (): Command => {
    this.CONSUME(T.SearchDir);
    return { kind: "searchDir", at: this.here(), folder: this.SUBRULE(this.nameArgument) };
  });

  private readonly regionAlias = this.RULE("regionAlias", (): Command => {
    const at = this.here();
    this.CONSUME(T.RegionAlias);
    return this.inParentheses(() => {
      const alias = this.SUBRULE(this.name);
      this.CONSUME(T.Comma);
      return { kind: "alias", alias, region: this.SUBRULE2(this.name), at };
    });
  });

  private readonly insert = this.RULE("insert", (): Command => {
    this.CONSUME(T.Insert);
    const position = this.CONSUME(T.InsertPosition).image === "AFTER" ? "after" : "before";
    return { kind: "insert", position, section: this.SUBRULE(this.name) };
  });

  private readonly inputFiles = this.RULE("inputFiles", (): undefined => {
    this.OR([{ ALT: () => this.CONSUME(T.Input) }, { ALT: () => this.CONSUME(T.Group) }]);
    this.inMode("fileList", () => this.SUBRULE(this.fileList));
  });

  /** `LIB(file)` came with ld 2.47. It is no keyword here, since older scripts may use the name for a region or symbol. */
  private isAtLib(): boolean {
    return this.LA(1).image === "LIB" && this.LA(2).tokenType === T.LeftParen;
  }

  private readonly lib = this.RULE("lib", (): undefined => {
    this.CONSUME(T.Name);
    this.inMode("fileList", () => this.SUBRULE(this.fileList));
  });

  private readonly fileList = this.RULE("fileList", (): void => {
    this.inParentheses(() =>
      this.AT_LEAST_ONE(() => {
        this.OR([{ ALT: () => void this.CONSUME(T.Name) }, { ALT: () => this.SUBRULE(this.asNeeded) }]);
        this.OPTION(() => this.CONSUME(T.Comma));
      }),
    );
  });

  private readonly asNeeded = this.RULE("asNeeded", (): void => {
    this.CONSUME(T.AsNeeded);
    this.nested(() => this.SUBRULE(this.fileList));
  });

  private readonly outputFormat = this.RULE("outputFormat", (): undefined => {
    this.CONSUME(T.OutputFormat);
    this.SUBRULE(this.nameList);
  });

  private readonly commandWithName = this.RULE("commandWithName", (): undefined => {
    this.CONSUME(T.NameCommand);
    this.SUBRULE(this.nameArgument);
  });

  private readonly commandWithNames = this.RULE("commandWithNames", (): undefined => {
    this.OR([{ ALT: () => this.CONSUME(T.NoCrossRefs) }, { ALT: () => this.CONSUME(T.LibraryCommand) }]);
    this.SUBRULE(this.nameList);
  });

  private readonly nameList = this.RULE("nameList", (): string[] =>
    this.inParentheses(() =>
      this.listOf(() => {
        const name = this.SUBRULE(this.name);
        this.OPTION(() => this.CONSUME(T.Comma));
        return name;
      }),
    ),
  );
}
