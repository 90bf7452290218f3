/** The objects of a heap snapshot and their references, in typed arrays. Its strings stay in the file. */

import { fstatSync, readSync } from 'node:fs';
import { badInput } from '../../../input/errors.js';
import { isCount } from '../../../input/members.js';
import { Scanner } from './scanner.js';

/** A longer string is a value of the program's, and no name. */
const LONGEST_NAME = 2000;

const damaged = (cause: string): Error => badInput(`damaged heap snapshot: ${cause}`);

interface Head {
  nodeFields: string[];
  edgeFields: string[];
  locationFields: string[];
  nodeTypes: string[];
  edgeTypes: string[];
  nodes: number;
  edges: number;
}

function headOf(text: string, bytes: number): Head {
  let snapshot;
  try {
    ({ snapshot } = JSON.parse(`${text.trim().replace(/,$/, '')}}`));
  } catch {
    throw damaged('its head is no JSON');
  }
  const { meta, node_count: nodes, edge_count: edges } = Object(snapshot);
  const head = {
    nodeFields: meta?.node_fields,
    edgeFields: meta?.edge_fields,
    locationFields: meta?.location_fields ?? [],
    nodeTypes: meta?.node_types?.[0],
    edgeTypes: meta?.edge_types?.[0],
  };
  if (!Object.values(head).every(Array.isArray)) throw damaged('it does not list its fields');
  const isWhole =
    ['type', 'name', 'self_size', 'edge_count'].every((it) => head.nodeFields.includes(it)) &&
    head.edgeFields.join() === 'type,name_or_index,to_node';
  if (!isWhole) throw damaged('a field is missing');
  // Each number takes two bytes at least.
  if (!isCount(nodes) || !isCount(edges) || nodes === 0 || 8 * nodes + 6 * edges > bytes)
    throw damaged('its counts of nodes and edges do not fit its size');
  return { ...head, nodes, edges };
}

export class HeapGraph {
  readonly count: number;
  readonly types: Uint8Array;
  readonly names: Uint32Array;
  readonly sizes: Float32Array;
  /** A node's edges end where the next one's begin. */
  readonly firstEdges: Uint32Array;
  readonly edgeTypes: Uint8Array;
  readonly edgeNames: Uint32Array;
  readonly targets: Uint32Array;
  /** For each function, from 1. */
  readonly lines: Uint32Array;
  readonly columns: Uint32Array;
  private readonly head: Head;
  private positions = new Float64Array(1024);
  private stringCount = 0;
  private readonly strings = new Map<number, string>();

  /** `file` has to stay open while this is used. `onProgress` gets the part that has been read. */
  constructor(
    private readonly file: number,
    onProgress: (part: number) => void,
  ) {
    const { size } = fstatSync(file);
    const scanner = new Scanner(file, (bytes) => onProgress(bytes / size));
    const { nodes, edges } = (this.head = headOf(scanner.enter('nodes', true), size));
    this.count = nodes;
    this.types = new Uint8Array(nodes);
    this.names = new Uint32Array(nodes);
    this.sizes = new Float32Array(nodes);
    this.firstEdges = new Uint32Array(nodes + 1);
    this.lines = new Uint32Array(nodes);
    this.columns = new Uint32Array(nodes);
    this.edgeTypes = new Uint8Array(edges);
    this.edgeNames = new Uint32Array(edges);
    this.targets = new Uint32Array(edges);
    this.readNodes(scanner);
    this.readEdges(scanner);
    this.readLines(scanner);
    scanner.enter('strings');
    scanner.strings((position) => this.addString(position));
  }

  /** The number that the snapshot has for a type of node, or of edge. */
  readonly typeNumber = (type: string): number => this.head.nodeTypes.indexOf(type);
  readonly edgeTypeNumber = (type: string): number => this.head.edgeTypes.indexOf(type);

  typeOf(node: number): string {
    return this.head.nodeTypes[this.types[node]];
  }

  nameOf(node: number): string {
    return this.stringAt(this.names[node]);
  }

  typeOfEdge(edge: number): string {
    return this.head.edgeTypes[this.edgeTypes[edge]];
  }

  /** Empty for one that has only an index. */
  nameOfEdge(edge: number): string {
    const isIndexed = ['element', 'hidden'].includes(this.typeOfEdge(edge));
    return isIndexed ? '' : this.stringAt(this.edgeNames[edge]);
  }

  /** Where a reference of that name leads: by default, one of V8's own. */
  follow(node: number | undefined, name: string, type = 'internal'): number | undefined {
    if (node === undefined) return undefined;
    for (let edge = this.firstEdges[node]; edge < this.firstEdges[node + 1]; edge++)
      if (this.typeOfEdge(edge) === type && this.nameOfEdge(edge) === name)
        return this.targets[edge];
    return undefined;
  }

  private stringAt(index: number): string {
    if (!this.strings.has(index) && index < this.stringCount) {
      const bytes = Buffer.alloc(LONGEST_NAME);
      readSync(this.file, bytes, 0, LONGEST_NAME, this.positions[index]);
      const [quoted] = /^"(?:[^"\\]|\\.)*"/.exec(bytes.toString()) ?? ['""'];
      this.strings.set(index, unquoted(quoted));
    }
    return this.strings.get(index) ?? '';
  }

  private addString(position: number): void {
    if (this.stringCount === this.positions.length) {
      const larger = new Float64Array(Math.ceil(1.5 * this.stringCount));
      larger.set(this.positions);
      this.positions = larger;
    }
    this.positions[this.stringCount++] = position;
  }

  private readNodes(scanner: Scanner): void {
    const { head, types, names, sizes, firstEdges } = this;
    const [type, name, size, edges] = ['type', 'name', 'self_size', 'edge_count'].map((it) =>
      head.nodeFields.indexOf(it),
    );
    let allEdges = 0;
    const rows = scanner.rows(head.nodeFields.length, (row, node) => {
      types[node] = row[type];
      names[node] = row[name];
      sizes[node] = row[size];
      firstEdges[node + 1] = allEdges += row[edges];
    });
    if (rows !== head.nodes || allEdges !== head.edges)
      throw damaged('its nodes are not as many as it says');
  }

  private readEdges(scanner: Scanner): void {
    const { head, edgeTypes, edgeNames, targets } = this;
    const width = head.nodeFields.length;
    scanner.enter('edges');
    const rows = scanner.rows(3, (row, edge) => {
      if (row[2] >= width * head.nodes) throw damaged('an edge leads to no node');
      edgeTypes[edge] = row[0];
      edgeNames[edge] = row[1];
      targets[edge] = row[2] / width;
    });
    if (rows !== head.edges) throw damaged('its edges are not as many as it says');
  }

  private readLines(scanner: Scanner): void {
    const { locationFields: fields, nodeFields } = this.head;
    if (fields.length === 0) return;
    const [node, line, column] = ['object_index', 'line', 'column'].map((it) => fields.indexOf(it));
    scanner.enter('locations');
    scanner.rows(fields.length, (row) => {
      const index = row[node] / nodeFields.length;
      this.lines[index] = row[line] + 1;
      this.columns[index] = row[column];
    });
  }
}

function unquoted(text: string): string {
  try {
    return JSON.parse(text);
  } catch {
    return '';
  }
}
