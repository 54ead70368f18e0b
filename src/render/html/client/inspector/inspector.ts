// The panel beside the report page, which tells all that is known of the chosen symbol.
import { shortName } from "../../../../formats/demangle/short-name.js";
import type { ShownSymbol } from "../../page-data.js";
import { button, el, fill, onKeys } from "../dom.js";
import type { ViewState } from "../view-state.js";
import type { Catalogue } from "./catalogue.js";
import { symbolTopics } from "./topics.js";

export class Inspector {
  readonly element = el("aside", {
    class: "inspector",
    "aria-label": "Chosen symbol",
    tabindex: -1,
    hidden: "",
  });
  private shown: ShownSymbol | undefined;
  /** Where the focus came from, and returns to. */
  private opener: Element | null = null;

  constructor(
    private readonly catalogue: Catalogue,
    private readonly view: ViewState,
  ) {
    onKeys(this.element, { Escape: () => this.close() });
    view.follow(({ symbol }) => this.show(catalogue.find(symbol)));
  }

  /** @param replaces Back then skips the symbol that was shown */
  choose(symbol: ShownSymbol, replaces = false): void {
    this.view.go({ symbol: this.catalogue.idOf(symbol) }, replaces);
  }

  focus(): void {
    if (!this.element.contains(document.activeElement)) this.opener = document.activeElement;
    this.element.focus({ preventScroll: true });
  }

  readonly linkTo = (symbol: ShownSymbol): HTMLElement => {
    const href = (): string => this.view.hrefOf({ symbol: this.catalogue.idOf(symbol) });
    const link = el("a", { class: "name", href: href(), title: symbol.name }, shortName(symbol.name));
    link.addEventListener("click", (event) => {
      link.href = href();
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      this.choose(symbol);
      this.focus();
    });
    return link;
  };

  private close(): void {
    this.view.go({ symbol: undefined });
  }

  private show(symbol: ShownSymbol | undefined): void {
    if (symbol === this.shown) return;
    const hadFocus = this.element.contains(document.activeElement);
    this.shown = symbol;
    this.element.hidden = !symbol;
    fill(this.element, symbol && [this.head(symbol), symbolTopics(symbol, this.catalogue, this.linkTo)]);
    this.element.scrollTop = 0;
    const next = symbol ? this.element : this.opener;
    if (hadFocus && next instanceof HTMLElement) next.focus({ preventScroll: true });
  }

  private head({ name }: ShownSymbol): HTMLElement {
    const close = button({ "aria-label": "Close", title: "Close (Escape)" }, () => this.close(), "×");
    return el("header", {}, el("h2", { class: "name" }, shortName(name)), close);
  }
}
