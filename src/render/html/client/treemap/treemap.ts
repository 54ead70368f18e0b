// The zoomable treemap, with its switches and its trail back to the top. It draws the view that the URL holds.
import { bytes, percent } from "../../../../util/numbers.js";
import {
  type ChargedSymbol,
  holds,
  type Memory,
  MEMORY_NAMES,
  restOf,
  type SizeNode,
} from "../../../figures/size-node.js";
import { type Grouping, sizeTree } from "../../../figures/size-tree.js";
import { button, el, fill, onKeys, onResize } from "../dom.js";
import { remark } from "../parts/marks.js";
import type { View, ViewState } from "../view-state.js";
import { type Switches, switches } from "./switches.js";
import { neighbourOf, type Tile, tilesOf } from "./tiles.js";

function groupingsFor(symbols: readonly ChargedSymbol[]): Partial<Record<Grouping, string>> {
  const hasSources = symbols.some(({ source }) => source !== undefined);
  return {
    file: "By file",
    ...((hasSources || symbols.some(({ object }) => object !== undefined)) && { folder: "By folder" }),
    ...(hasSources && { source: "By source" }),
    ...(symbols.some(({ group }) => group !== undefined) && { group: "By group" }),
    section: "By section",
    ...(symbols.some(({ name }) => name.includes("::")) && { namespace: "By namespace" }),
  };
}

/** As far as the names lead. The node for the small ones depends on the window, so it is made again from its name. */
function pathTo(root: SizeNode, names: readonly string[]): SizeNode[] {
  const path = [root];
  for (const name of names) {
    const children = path.at(-1)?.children ?? [];
    const count = Number(/^\[([\d,]+) others\]$/.exec(name)?.[1]?.replaceAll(",", ""));
    const group = children.find((child) => child.name === name && child.children.length > 0);
    const next = group ?? (count > 0 && count < children.length ? restOf(children, count) : undefined);
    if (!next) break;
    path.push(next);
  }
  return path;
}

function partUnder({ target }: Event): Element | null {
  return target instanceof Element ? target.closest(".part") : null;
}

export class Treemap {
  readonly element: HTMLElement;
  private readonly canvas = el("div", { class: "treemap", role: "group", "aria-label": "Tiles" });
  private readonly trail = el("nav", { class: "trail", "aria-label": "Zoom level" });
  private readonly caption = el("p", { class: "readout name" });
  private readonly memories: Switches<Memory>;
  private readonly groupings: Switches<Grouping>;
  private readonly trees = new Map<string, SizeNode>();
  /** From the whole memory down to the node that fills the picture. */
  private path: SizeNode[] = [];
  private tiles: Tile[] = [];
  private chosen: ChargedSymbol | undefined;

  /** @param onSymbol Enter `opens`; a click `zooms` where it has also changed the zoom */
  constructor(
    private readonly symbols: readonly ChargedSymbol[],
    private readonly view: ViewState,
    private readonly onSymbol: (symbol: ChargedSymbol, how: "clicks" | "opens" | "zooms") => void,
  ) {
    this.memories = switches("Memory", MEMORY_NAMES, (memory) => view.go({ memory, zoom: [] }));
    this.groupings = switches("Grouping", groupingsFor(symbols), (by) => view.go({ by, zoom: [] }));
    const tools = el("div", { class: "tools" }, this.memories.element, this.groupings.element, this.trail);
    this.element = el("div", {}, tools, this.canvas, this.caption);
    const zoomOut = (): void => this.zoomTo(this.path.slice(0, -1));
    onKeys(this.canvas, {
      ArrowLeft: () => this.move(-1, 0),
      ArrowRight: () => this.move(1, 0),
      ArrowUp: () => this.move(0, -1),
      ArrowDown: () => this.move(0, 1),
      Escape: zoomOut,
      Backspace: zoomOut,
    });
    onResize(this.canvas, () => this.draw());
    view.follow((next) => this.show(next));
  }

  /** Outlines the tile that holds the symbol. */
  mark(symbol: ChargedSymbol | undefined): void {
    this.chosen = symbol;
    for (const { node, element } of this.tiles)
      element.classList.toggle("chosen", !!symbol && holds(node, symbol));
  }

  private show(view: View): void {
    const [memory, grouping] = [this.memories.press(view.memory), this.groupings.press(view.by)];
    const root = this.trees.get(memory + grouping) ?? sizeTree(this.symbols, memory, grouping);
    this.trees.set(memory + grouping, root);
    const [before, path] = [this.path, pathTo(root, view.zoom)];
    if (
      before[0] === root &&
      before.length === path.length &&
      before.every(({ name }, at) => name === path[at]?.name)
    )
      return;
    this.path = path;
    this.draw(before[path.length]);
  }

  private zoomTo(path: readonly SizeNode[]): void {
    this.view.go({ zoom: path.slice(1).map(({ name }) => name) });
  }

  private move(dx: number, dy: number): void {
    const from = this.focusedTile();
    if (from) neighbourOf(from, this.tiles, dx, dy)?.element.focus();
  }

  private focusedTile(): Tile | undefined {
    return this.tiles.find(({ element }) => element === document.activeElement);
  }

  private describe({ name, size, symbol }: SizeNode): void {
    const [whole] = this.path;
    const share = whole && `, ${percent(size, whole.size)} of the ${bytes(whole.size)} in ${whole.name}`;
    fill(this.caption, `${symbol?.name ?? name}: ${bytes(size)}`, size !== whole?.size && share);
  }

  /** The picture is one stop for the Tab key; arrows move within it. */
  private makeTabStop(tile: Tile | undefined): void {
    for (const each of this.tiles) each.element.tabIndex = each === tile ? 0 : -1;
  }

  private listenTo(tile: Tile): void {
    const { node, element, parts } = tile;
    element.addEventListener("click", (event) => {
      // A click on a symbol's name in a group chooses that symbol too.
      const part = partUnder(event);
      const inner = part?.hasChildNodes() ? parts.get(part)?.symbol : undefined;
      if (!node.symbol) this.zoomTo([...this.path, node]);
      if (node.symbol) this.onSymbol(node.symbol, event.detail === 0 ? "opens" : "clicks");
      else if (inner) this.onSymbol(inner, "zooms");
    });
    element.addEventListener("pointerover", (event) => this.describe(parts.get(partUnder(event)) ?? node));
    element.addEventListener("focus", () => {
      this.makeTabStop(tile);
      this.describe(node);
    });
  }

  /** @param near the node that keeps the focus, if that is in the picture or its trail */
  private draw(near = this.focusedTile()?.node): void {
    const shown = this.path.at(-1);
    if (!shown || this.canvas.clientWidth === 0) return;
    const hadFocus = [this.canvas, this.trail].some((part) => part.contains(document.activeElement));
    this.tiles = tilesOf(shown, this.canvas.clientWidth, this.canvas.clientHeight);
    for (const tile of this.tiles) this.listenTo(tile);
    const stop =
      this.tiles.find(({ node }) => node === near || (node.isRest && near?.isRest)) ?? this.tiles[0];
    this.makeTabStop(stop);
    this.mark(this.chosen);
    fill(
      this.canvas,
      shown.size > 0 ? this.tiles.map(({ element }) => element) : remark("There is nothing to show."),
    );
    const steps = this.path.map((node, index) =>
      button(
        { "aria-current": node === shown ? "true" : undefined },
        () => this.zoomTo(this.path.slice(0, index + 1)),
        node.name,
      ),
    );
    fill(this.trail, steps);
    this.describe(shown);
    if (hadFocus) stop?.element.focus({ preventScroll: true });
  }
}
