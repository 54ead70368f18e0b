// What the reader has chosen in the report page. It lives in the URL, so that links and the Back button work.

export interface View {
  /** As `Catalogue.idOf` gives it. */
  symbol?: string;
  memory?: string;
  by?: string;
  /** The names of the treemap's nodes, from the top down. */
  zoom: string[];
}

function currentView(): View {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [symbol, memory, by] = ["symbol", "memory", "by"].map((name) => fields.get(name) ?? undefined);
  return { symbol, memory, by, zoom: fields.getAll("zoom") };
}

export class ViewState {
  private readonly listeners: ((view: View) => void)[] = [];

  constructor() {
    addEventListener("popstate", () => this.notify());
  }

  /** Calls `listener` now, and after each change. */
  follow(listener: (view: View) => void): void {
    this.listeners.push(listener);
    listener(currentView());
  }

  hrefOf(change: Partial<View>): string {
    const { zoom, ...single } = { ...currentView(), ...change };
    const fields = Object.entries<string | undefined>(single).filter(
      (field): field is [string, string] => field[1] !== undefined,
    );
    return `#${new URLSearchParams([...fields, ...zoom.map((name) => ["zoom", name])]).toString()}`;
  }

  /** @param replaces Back then skips the view that is left */
  go(change: Partial<View>, replaces = false): void {
    const href = this.hrefOf(change);
    if (href === this.hrefOf({})) return;
    if (replaces) history.replaceState(null, "", href);
    else history.pushState(null, "", href);
    this.notify();
  }

  private notify(): void {
    const view = currentView();
    for (const listener of this.listeners) listener(view);
  }
}
