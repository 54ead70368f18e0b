// The page's symbols, with the questions that the panel asks of them. Each index is built on first use.
import type { ChainStep } from "../../../../results/page/links.js";
import { appendTo, groupBy } from "../../../../util/collections.js";
import { lazy } from "../../../../util/lazy.js";
import { hex } from "../../../../util/numbers.js";
import { unpack } from "../../packing.js";
import type { ReportPage, ShownFinding, ShownString, ShownSymbol } from "../../page-data.js";

export const USE_KINDS = ["calls", "names", "mayName"] as const;

export interface Use {
  symbol: ShownSymbol;
  kind: (typeof USE_KINDS)[number];
}

function nameInUrl({ mangled, name }: ShownSymbol): string {
  return mangled ?? name;
}

export class Catalogue {
  readonly symbols: readonly ShownSymbol[];
  readonly strings: readonly ShownString[];

  constructor(readonly page: ReportPage) {
    this.symbols = unpack(page.symbols);
    this.strings = unpack(page.strings);
  }

  at(indices: readonly number[] = []): ShownSymbol[] {
    return indices.flatMap((index) => this.symbols[index] ?? []);
  }

  /** Its name; with its section and address where others have that name too. */
  idOf(symbol: ShownSymbol): string {
    const name = nameInUrl(symbol);
    return this.byName().get(name)?.length === 1 ? name : `${name}@${symbol.section}:${hex(symbol.address)}`;
  }

  find(id: string | undefined): ShownSymbol | undefined {
    if (id === undefined) return undefined;
    const namesakes = this.byName().get(id) ?? this.byName().get(id.replace(/@[^@]*$/, "")) ?? [];
    return namesakes.find((symbol) => this.idOf(symbol) === id) ?? namesakes[0];
  }

  /** Of several symbols at one address, the one with that name. */
  startingAt(address: number | undefined, name: string): ShownSymbol | undefined {
    const there = this.byAddress().get(address) ?? [];
    return there.find((each) => each.name === name || each.aliases.includes(name));
  }

  usesOf(symbol: ShownSymbol): Use[] {
    return USE_KINDS.flatMap((kind) => this.at(symbol[kind]).map((used) => ({ symbol: used, kind })));
  }

  usersOf(symbol: ShownSymbol): Use[] {
    return this.users().get(symbol) ?? [];
  }

  /** From its start to the symbol. */
  chainTo({ step: last }: ShownSymbol): ChainStep[] {
    const chain: ChainStep[] = [];
    for (let step = this.steps()[last ?? -1]; step; step = this.steps()[step.before ?? -1]) chain.push(step);
    return chain.reverse();
  }

  /** The other symbols that would leave the image with it, largest first. */
  heldBy(symbol: ShownSymbol): ShownSymbol[] {
    const held = new Set([symbol]);
    for (const each of held) for (const next of this.byHolder().get(each) ?? []) held.add(next);
    return [...held].slice(1).sort((a, b) => b.size - a.size);
  }

  /** Those that it uses or holds. */
  stringsOf(symbol: ShownSymbol): ShownString[] {
    return this.strings.filter(({ within, users }) => this.at([within, ...users]).includes(symbol));
  }

  findingsOf(symbol: ShownSymbol): ShownFinding[] {
    return this.page.check.findings.filter(({ symbols }) => this.at(symbols).includes(symbol));
  }

  private readonly steps = lazy(() => unpack(this.page.steps));
  private readonly byName = lazy(() => groupBy(this.symbols, nameInUrl));
  private readonly byAddress = lazy(() =>
    groupBy<ShownSymbol, number | undefined>(this.symbols, ({ address }) => address),
  );
  private readonly byHolder = lazy(() => groupBy(this.symbols, ({ holder }) => this.symbols[holder ?? -1]));

  private readonly users = lazy(() => {
    const users = new Map<ShownSymbol, Use[]>();
    for (const user of this.symbols)
      for (const { symbol, kind } of this.usesOf(user)) appendTo(users, symbol, { symbol: user, kind });
    return users;
  });
}
