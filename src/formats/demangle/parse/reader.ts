import { LIMITS } from "../../../util/limits.js";
import { type Node, UnreadableName } from "../tree.js";

const ZERO = 48;

export function isDigit(char: string): boolean {
  return char >= "0" && char <= "9";
}

/** The place in a mangled name, and what the grammar has to remember on the way. */
export class Reader {
  position = 0;
  /** What `S_`, `S0_` and so on refer to. */
  readonly substitutions: Node[] = [];
  /** The latest identifier outside template arguments, which a constructor is named after. */
  className = "";
  /** In `operator T<int>`, the arguments are the operator's and not T's. */
  inConversion = false;
  private depth = 0;

  /** @param oldScopes read `sr` as older versions of GCC wrote it */
  constructor(
    readonly text: string,
    readonly oldScopes: boolean,
  ) {}

  /** The next character, or "" at the end. */
  peek(): string {
    return this.text.charAt(this.position);
  }

  /** The next two characters, as most codes of the grammar have two. */
  peekCode(): string {
    return this.text.slice(this.position, this.position + 2);
  }

  next(): string {
    if (this.position >= this.text.length) this.fail();
    return this.text.charAt(this.position++);
  }

  nextCode(): string {
    return this.next() + this.next();
  }

  accept(char: string): boolean {
    if (this.text.charAt(this.position) !== char) return false;
    this.position++;
    return true;
  }

  acceptCode(code: string): boolean {
    if (!this.text.startsWith(code, this.position)) return false;
    this.position += code.length;
    return true;
  }

  expect(char: string): void {
    if (!this.accept(char)) this.fail();
  }

  /** The text before the next `end`, which is skipped. */
  upTo(end: string): string {
    const start = this.position;
    const stop = this.text.indexOf(end, start);
    if (stop < 0) this.fail();
    this.position = stop + 1;
    return this.text.slice(start, stop);
  }

  /** A decimal number; 0 where there are no digits. */
  number(): number {
    let value = 0;
    for (; this.position < this.text.length; this.position++) {
      const digit = this.text.charCodeAt(this.position) - ZERO;
      if (digit < 0 || digit > 9) break;
      value = value * 10 + digit;
    }
    return value;
  }

  /** `_` is 0, `0_` is 1, and so on. */
  index(): number {
    if (this.accept("_")) return 0;
    const index = this.number() + 1;
    this.expect("_");
    return index;
  }

  /** A length, then that many characters. */
  identifier(): string {
    const length = this.number();
    if (length === 0 || this.position + length > this.text.length) this.fail();
    return this.text.slice(this.position, (this.position += length));
  }

  /** Items up to `end`, which is skipped. */
  list(parseItem: (reader: Reader) => Node, end = "E"): Node[] {
    const items: Node[] = [];
    while (!this.accept(end)) items.push(parseItem(this));
    return items;
  }

  /** Every cycle in the grammar passes through here, which bounds the stack. */
  nested(parse: (reader: Reader) => Node): Node {
    if (++this.depth > LIMITS.mangledNameDepth) this.fail();
    const node = parse(this);
    this.depth--;
    return node;
  }

  remember(node: Node): Node {
    this.substitutions.push(node);
    return node;
  }

  fail(): never {
    throw new UnreadableName();
  }
}
