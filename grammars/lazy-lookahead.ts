import { type BaseParser, type ILookaheadStrategy, type IOrAlt, LLkLookaheadStrategy } from "chevrotain";
import { lazy } from "../src/util/lazy.js";

type AlternationOptions = Parameters<ILookaheadStrategy["buildLookaheadForAlternation"]>[0];
type OptionalOptions = Parameters<ILookaheadStrategy["buildLookaheadForOptional"]>[0];

/** LL(1), with each decision worked out when it is first met: doing them all takes longer than a small file does to parse. */
export class LazyLookahead extends LLkLookaheadStrategy {
  constructor() {
    super({ maxLookahead: 1 });
  }

  override buildLookaheadForAlternation(
    options: AlternationOptions,
  ): (alternatives?: IOrAlt<unknown>[]) => number | undefined {
    const decision = lazy(() => super.buildLookaheadForAlternation(options));
    return function (this: BaseParser, alternatives) {
      return decision().call(this, alternatives);
    };
  }

  override buildLookaheadForOptional(options: OptionalOptions): () => boolean {
    const decision = lazy(() => super.buildLookaheadForOptional(options));
    return function (this: BaseParser) {
      return decision().call(this);
    };
  }
}
