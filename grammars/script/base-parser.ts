import { EmbeddedActionsParser, type IToken, tokenMatcher, type TokenType } from "chevrotain";
import { LIMITS } from "../../src/util/limits.js";
import { LazyLookahead } from "../lazy-lookahead.js";
import type { Mode } from "./modes.js";
import { Scanner } from "./scanner.js";
import { errorAt, type Position } from "./source.js";
import type { Include } from "./syntax.js";
import { T } from "./tokens.js";

/** Feeds Chevrotain from a Scanner in place of a token array, so that rules can switch the lexer's mode. */
export abstract class BaseParser extends EmbeddedActionsParser {
  protected scanner = new Scanner({ file: "", text: "" }, "script");
  private depth = 0;

  constructor(validate: boolean) {
    super(T, {
      maxLookahead: 1,
      lookaheadStrategy: new LazyLookahead(),
      skipValidations: !validate,
      // Each message is only what was expected; parse.ts makes the sentence.
      errorMessageProvider: {
        buildMismatchTokenMessage: ({ expected }) => expected.LABEL ?? expected.name,
        buildNotAllInputParsedMessage: () => "a command",
        buildNoViableAltMessage: ({ customUserDescription }) => customUserDescription ?? "something else",
        buildEarlyExitMessage: () => "a name",
      },
    });
  }

  readFrom(scanner: Scanner): void {
    this.reset();
    this.scanner = scanner;
    this.depth = 0;
  }

  protected override LA(distance: number): IToken {
    return this.scanner.peek(distance);
  }

  protected override LA_FAST(distance: number): IToken {
    return this.scanner.peek(distance);
  }

  protected consumeToken(): void {
    this.scanner.advance();
  }

  protected exportLexerState(): number {
    return this.scanner.offset;
  }

  protected inMode<R>(mode: Mode, parse: () => R): R {
    const outer = this.scanner.switchTo(mode);
    const result = parse();
    this.scanner.switchTo(outer);
    return result;
  }

  /** Wraps each rule that can hold itself, so that no script overflows the stack. */
  protected nested<R>(parse: () => R): R {
    if (++this.depth > LIMITS.expressionDepth) {
      throw errorAt(this.here(), `this is nested more than ${LIMITS.expressionDepth} deep`);
    }
    const result = parse();
    this.depth--;
    return result;
  }

  /** The position of the next token. */
  protected here(): Position {
    return { source: this.scanner.source, offset: this.scanner.peek(1).startOffset };
  }

  protected secondIs(...types: TokenType[]): boolean {
    return types.some((type) => tokenMatcher(this.LA(2), type));
  }

  /** Any number of what `parse` reads, without those that leave no node. Once in a rule. */
  protected listOf<R>(parse: () => R | undefined): R[] {
    const items: R[] = [];
    this.MANY9(() => {
      const item = parse();
      if (item !== undefined) items.push(item);
    });
    return items;
  }

  /** Once in a rule. */
  protected inParentheses<R>(parse: () => R): R {
    this.CONSUME9(T.LeftParen);
    const result = parse();
    this.CONSUME9(T.RightParen);
    return result;
  }

  /** Once in a rule. */
  protected inBraces<R>(mode: Mode, parse: () => R): R {
    this.CONSUME9(T.LeftBrace);
    return this.inMode(mode, () => {
      const result = parse();
      this.CONSUME9(T.RightBrace);
      return result;
    });
  }

  protected readonly name = this.RULE("name", (): string => {
    const { image } = this.CONSUME(T.Name);
    return image.startsWith('"') ? image.slice(1, -1) : image;
  });

  protected readonly nameArgument = this.RULE("nameArgument", (): string =>
    this.inParentheses(() => this.SUBRULE(this.name)),
  );

  protected readonly include = this.RULE("include", (): Include => {
    this.CONSUME(T.Include);
    return { kind: "include", at: this.here(), file: this.SUBRULE(this.name) };
  });
}
