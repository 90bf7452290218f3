/**
 * Charges each object to the shortest path that reaches it. That is simpler than dominators, and still
 * gives one holder for an object that two paths keep.
 */

import type { HeapGraph } from './graph.js';

/** How many objects a link of a chain may consist of. */
const LINK_LENGTH = 4;

const EDGES_OF_FIRST_ENTRY = 6;
const NAMELESS_ROOT = /^\((Stack|Handle|Global handles|\w+ strings|String table)/;

export class Retention {
  /** For each node: its parent, or -1; the edge by which it was reached; and the bytes that it holds. */
  readonly parents: Int32Array;
  readonly vias: Uint32Array;
  readonly held: Float64Array;
  /** The nodes that were reached, parents first. */
  readonly order: Uint32Array;
  private readonly isLinkable = new Uint8Array(256);
  private readonly element: number;
  private readonly closure: number;

  constructor(private readonly graph: HeapGraph) {
    const { count, sizes, typeNumber, edgeTypeNumber } = graph;
    for (const type of ['object', 'closure', 'concatenated string', 'hidden', 'native'])
      this.isLinkable[typeNumber(type)] = 1;
    this.element = edgeTypeNumber('element');
    this.closure = typeNumber('closure');
    this.parents = new Int32Array(count).fill(-1);
    this.vias = new Uint32Array(count);
    this.order = this.search();
    const { order, parents } = this;
    const held = (this.held = Float64Array.from(sizes));
    for (let i = order.length - 1; i > 0; i--) held[parents[order[i]]] += held[order[i]];
  }

  /** Compiled code, the stack and V8's tables of strings refer to objects too, but by no name. So they come last. */
  private search(): Uint32Array {
    const { parents, vias, graph } = this;
    const { count, types, firstEdges, edgeTypes, targets, typeNumber } = graph;
    const weak = graph.edgeTypeNumber('weak');
    const internal = graph.edgeTypeNumber('internal');
    const code = typeNumber('code');
    const synthetic = typeNumber('synthetic');
    const array = typeNumber('array');
    const order = new Uint32Array(count);
    const later: number[] = [];
    let reached = 1;
    parents[0] = 0;
    for (let i = 0, put = 0; i < reached || put < later.length;) {
      const isFirst = i < reached;
      const node = isFirst ? order[i++] : later[put++];
      const isNameless =
        types[node] === code ||
        (types[node] === synthetic && NAMELESS_ROOT.test(graph.nameOf(node)));
      if (isFirst && isNameless) {
        later.push(node);
        continue;
      }
      if (types[node] === array && edgeTypes[vias[node]] === internal && this.isWeakTable(node))
        continue;
      for (let edge = firstEdges[node]; edge < firstEdges[node + 1]; edge++) {
        const next = targets[edge];
        if (parents[next] >= 0 || edgeTypes[edge] === weak) continue;
        parents[next] = this.parentFor(next, edge, node);
        vias[next] = edge;
        order[reached++] = next;
      }
    }
    return order.subarray(0, reached);
  }

  /** A WeakMap's value has an edge from the table and one from the key. Only the key keeps the value alive. */
  private isWeakTable(node: number): boolean {
    const { graph } = this;
    if (graph.nameOfEdge(this.vias[node]) !== 'table') return false;
    const first = graph.firstEdges[node];
    const end = Math.min(graph.firstEdges[node + 1], first + EDGES_OF_FIRST_ENTRY);
    for (let edge = first; edge < end; edge++)
      if (graph.nameOfEdge(edge).includes('pair in WeakMap')) return true;
    return false;
  }

  /** The links of a list or a chain all belong to what holds its first. */
  private parentFor(next: number, edge: number, node: number): number {
    const { parents, vias } = this;
    const { types, names, edgeTypes, edgeNames } = this.graph;
    if (!this.isLinkable[types[next]] || edgeTypes[edge] === this.element) return node;
    // Scopes all look alike.
    if (types[node] === this.closure) return node;
    for (let up = node, steps = 0; steps < LINK_LENGTH && up !== 0; up = parents[up], steps++) {
      const isAlike = names[up] === names[next] && types[up] === types[next];
      if (
        isAlike &&
        edgeNames[vias[up]] === edgeNames[edge] &&
        edgeTypes[vias[up]] === edgeTypes[edge]
      )
        return parents[up];
    }
    return node;
  }
}
