// What each node alone holds in the image, for all nodes at once: the dominator tree, by the iteration of Cooper,
// Harvey and Kennedy.
import { appendTo } from "../../util/collections.js";
import type { Edges } from "./edges.js";
import type { Node } from "./types.js";
import { keeps } from "./walks.js";

interface Vertex {
  /** Absent for the one above all roots. */
  node?: Node;
  /** In postorder. */
  order: number;
  referrers: Vertex[];
  dominator?: Vertex;
}

function postorder(edges: Edges, roots: readonly Node[]): Vertex[] {
  const vertices = new Map<Node, Vertex>();
  const finished: Vertex[] = [];
  const stack: { vertex: Vertex; next: Node[] }[] = [
    { vertex: { order: 0, referrers: [] }, next: [...roots] },
  ];
  // An unlikely reference counts only for a node that nothing else leads to.
  const deferred: Node[] = [];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    while (stack.length === 1 && top.next.length === 0 && deferred.length > 0)
      top.next.push(...deferred.splice(-1).filter((each) => !vertices.has(each)));
    const node = top.next.pop();
    const seen = node && vertices.get(node);
    if (seen) seen.referrers.push(top.vertex);
    else if (node) {
      const vertex = { node, order: 0, referrers: [top.vertex] };
      const next: Node[] = [];
      for (const each of edges.from(node))
        if (keeps(each, node)) (each.isUnlikely ? deferred : next).push(each.to);
      vertices.set(node, vertex);
      stack.push({ vertex, next });
    } else {
      top.vertex.order = finished.push(top.vertex);
      stack.pop();
    }
  }
  return finished;
}

function commonDominator(a: Vertex, b: Vertex): Vertex {
  while (a !== b) {
    if (a.order < b.order) a = a.dominator ?? b;
    else b = b.dominator ?? a;
  }
  return a;
}

/** Returns a function from a node to itself and those that every chain from a root reaches through it. */
export function heldAlone(edges: Edges, roots: readonly Node[]): (node: Node) => Node[] {
  const [top, ...vertices] = postorder(edges, roots).reverse();
  for (let changed = true; changed;) {
    changed = false;
    for (const vertex of vertices) {
      const dominator = vertex.referrers
        .filter((each) => each === top || each.dominator)
        .reduce(commonDominator);
      changed ||= dominator !== vertex.dominator;
      vertex.dominator = dominator;
    }
  }
  const children = new Map<Node | undefined, Node[]>();
  for (const { node, dominator } of vertices) if (node) appendTo(children, dominator?.node, node);
  return (node) => {
    const held = [node];
    for (const each of held) for (const child of children.get(each) ?? []) held.push(child);
    return held;
  };
}
