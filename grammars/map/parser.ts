import { EmbeddedActionsParser, type IOrAlt, type IToken, type TokenType } from "chevrotain";
import { LazyLookahead } from "../lazy-lookahead.js";
import * as tokens from "./tokens.js";
import { Scanner } from "./scanner.js";
import type { TreeBuilder } from "./tree-builder.js";

/** The grammar of a GNU ld map. `Text` is allowed everywhere, so a damaged line costs that line alone. */
export class MapParser extends EmbeddedActionsParser {
  private tree!: TreeBuilder;
  private scanner = new Scanner("");
  private lookahead = this.scanner.next();

  constructor({ validate }: { validate: boolean } = { validate: false }) {
    super(tokens.LEXER_MODES, {
      maxLookahead: 1,
      lookaheadStrategy: new LazyLookahead(),
      skipValidations: !validate,
    });
    this.performSelfAnalysis();
  }

  /** Returns whether the text is a map. */
  parse(text: string, tree: TreeBuilder): boolean {
    this.reset();
    this.tree = tree;
    this.scanner = new Scanner(text);
    this.consumeToken();
    this.map();
    return this.errors.length === 0;
  }

  protected override LA(): IToken {
    return this.lookahead;
  }

  protected override LA_FAST(): IToken {
    return this.lookahead;
  }

  protected consumeToken(): void {
    this.lookahead = this.scanner.next();
  }

  /** Chevrotain compares it before and after each turn of a loop. */
  protected exportLexerState(): number {
    return this.lookahead.startOffset;
  }

  private row(type: TokenType, action: (token: IToken) => void): IOrAlt<void> {
    return {
      ALT: () => {
        const token = this.CONSUME(type);
        if (!this.RECORDING_PHASE) action(token);
      },
    };
  }

  private readonly damagedLine = this.row(tokens.Text, (token) => this.tree.damagedLine(token));

  private readonly debugUnitRows = this.row(tokens.DebugUnitRows, (token) => this.tree.debugUnitRows(token));

  private readonly map = this.RULE("map", () => {
    this.SUBRULE(this.preamble);
    this.SUBRULE(this.memoryConfiguration);
    this.SUBRULE(this.memoryMap);
    this.OPTION(() => this.SUBRULE(this.crossReferenceTable));
  });

  private readonly preamble = this.RULE("preamble", () => {
    const parts = [
      { ALT: () => this.SUBRULE(this.archiveMembers) },
      { ALT: () => this.SUBRULE(this.commonSymbols) },
      { ALT: () => this.SUBRULE(this.discardedSections) },
      this.row(tokens.Text, (token) => this.tree.headingOrLogLine(token)),
      { ALT: () => void this.CONSUME(tokens.Blank) },
    ];
    this.MANY(() => this.OR(parts));
  });

  private readonly archiveMembers = this.RULE("archiveMembers", () => {
    this.listOf(tokens.ArchiveMember, (token) => this.tree.archiveMember(token));
  });

  private readonly commonSymbols = this.RULE("commonSymbols", () => {
    this.listOf(tokens.CommonSymbol, (token) => this.tree.commonSymbol(token));
  });

  private readonly discardedSections = this.RULE("discardedSections", () => {
    this.listOf(tokens.DiscardedRows, (token) => this.tree.discardedRows(token));
  });

  private readonly memoryConfiguration = this.RULE("memoryConfiguration", () => {
    const rows = [this.row(tokens.Region, (token) => this.tree.region(token)), this.damagedLine];
    this.CONSUME(tokens.RegionHeading);
    this.MANY(() => this.OR(rows));
  });

  private readonly memoryMap = this.RULE("memoryMap", () => {
    const statements = [
      { ALT: () => this.SUBRULE(this.outputSection) },
      this.row(tokens.Assignment, (token) => this.tree.topLevelAssignment(token)),
      this.row(tokens.Load, (token) => this.tree.load(token)),
      this.row(tokens.Output, (token) => this.tree.output(token)),
      this.row(tokens.FixedAddress, (token) => this.tree.fixedAddress(token)),
      // Rows whose section heading was damaged.
      this.debugUnitRows,
      { ALT: () => this.SUBRULE(this.strayRow) },
    ];
    this.CONSUME(tokens.MemoryMapHeading);
    this.MANY(() => this.OR(statements));
  });

  private readonly outputSection = this.RULE("outputSection", () => {
    this.OR([
      this.row(tokens.OutputSection, (token) => this.tree.outputSection(token)),
      this.row(tokens.EmptyOutputSection, (token) => this.tree.outputSection(token)),
    ]);
    const statements = [
      this.row(tokens.InputSection, (token) => this.inputSections(token)),
      this.row(tokens.Symbol, (token) => this.tree.symbol(token)),
      this.row(tokens.Pattern, (token) => this.tree.pattern(token)),
      this.row(tokens.Fill, (token) => this.tree.fill(token)),
      this.row(tokens.Data, (token) => this.tree.data(token)),
      this.row(tokens.Assignment, (token) => this.tree.assignment(token)),
      this.debugUnitRows,
      this.damagedLine,
    ];
    this.MANY(() => this.OR2(statements));
  });

  private readonly strayRow = this.RULE("strayRow", () => {
    const types = [tokens.InputSection, tokens.Symbol, tokens.Pattern, tokens.Fill, tokens.Data, tokens.Text];
    this.OR(types.map((type) => this.row(type, (token) => this.tree.damagedLine(token))));
  });

  private readonly crossReferenceTable = this.RULE("crossReferenceTable", () => {
    const rows = [
      this.row(tokens.CrossReferenceRows, (token) => this.tree.crossReferenceRows(token)),
      this.damagedLine,
    ];
    this.CONSUME(tokens.CrossReferenceHeading);
    this.MANY(() => this.OR(rows));
  });

  /** These two rows are nearly all of a map, and a plain loop takes them several times faster than MANY and OR do. */
  private inputSections(first: IToken): void {
    this.tree.inputSection(first);
    for (;;) {
      const token = this.lookahead;
      if (token.tokenType === tokens.InputSection) this.tree.inputSection(token);
      else if (token.tokenType === tokens.Symbol) this.tree.symbol(token);
      else return;
      this.consumeToken();
    }
  }

  /** A list starts with one of its rows, and runs to the next blank line. */
  private listOf(type: TokenType, action: (token: IToken) => void): void {
    const rows = [this.row(type, action), this.damagedLine];
    const first = this.CONSUME2(type);
    this.ACTION(() => action(first));
    this.MANY(() => this.OR(rows));
  }
}
