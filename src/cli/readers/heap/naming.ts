/** Names the path to an object as the source would: a variable, and the properties from there. */

import { roleOf } from '#platform/sources/roles';
import type { Site as Written } from '../../../symbols/script.js';
import { kindOf } from './collections.js';
import type { HeapGraph } from './graph.js';
import { isApplications, type Program, type Site } from './program.js';
import type { Retention } from './retention.js';
import { identifiersIn, isIdentifier, wholeWord } from './words.js';

/** For an element, an entry of a map, or a key that may be a user's data. */
export const ANY = '[…]';
const LONGEST_PATH = 50;

export interface Named {
  text: string;
  /** A point in the script of its variable, and where that is declared, if they are known. */
  site?: Site;
  declared?: Written;
  isOurs: boolean;
}

const isInOurCode = (site: Site | undefined): boolean =>
  site !== undefined && roleOf(site.path) === 'ours';

const isPackages = (site: Site | undefined): boolean =>
  site !== undefined && roleOf(site.path) === 'library';

/** A name, a function in its scope, and whether the shortest path goes through it. */
interface Variable {
  name: string;
  near: Site | undefined;
  isOnPath: boolean;
}

export class Naming {
  /** For some nodes, the variables that hold them. */
  private readonly variables = new Map<number, Variable>();

  /** `nodes` are those that will be asked for. */
  constructor(
    private readonly graph: HeapGraph,
    private readonly retention: Retention,
    private readonly program: Program,
    nodes: number[],
  ) {
    const wanted = new Uint8Array(graph.count);
    for (const node of nodes) for (const it of this.pathTo(node)) wanted[it] = 1;
    const context = graph.edgeTypeNumber('context');
    for (let scope = 0; scope < graph.count; scope++) {
      for (let edge = graph.firstEdges[scope]; edge < graph.firstEdges[scope + 1]; edge++) {
        const target = graph.targets[edge];
        if (!wanted[target]) continue;
        if (graph.edgeTypes[edge] === context)
          this.offer(target, {
            name: graph.nameOfEdge(edge),
            near: program.siteIn(scope, retention.parents[scope]),
            isOnPath: retention.vias[target] === edge,
          });
        else if (/^system \/ Cell/.test(graph.nameOf(target)))
          this.offerExport(target, scope, edge);
      }
    }
  }

  /** It begins at the innermost variable of the application's, or else of anyone's, or else at `globalThis`. */
  nameOf(node: number): Named {
    const { graph, variables, program } = this;
    const path = this.pathTo(node);
    const isOurs = path.some((it) => this.isOurs(it));
    const starts = [
      path.findIndex((it) => isApplications(variables.get(it)?.near)),
      path.findIndex((it) => /^global\b/.test(graph.nameOf(it)) && graph.typeOf(it) === 'object'),
      path.findIndex((it) => variables.has(it)),
    ];
    const registered = starts[0] < 0 && this.nameOfRegistered(path);
    if (registered) return { ...registered, isOurs };
    const inner = Math.min(...starts.filter((it) => it >= 0));
    const start = starts[0] >= 0 && !(starts[1] >= 0 && starts[1] < starts[0]) ? starts[0] : inner;
    const variable = variables.get(path[start]);
    const text = this.keysOf(path.slice(0, start), variable?.near);
    if (start === Infinity) return { text: '', isOurs };
    if (start === starts[1]) {
      const [first] = text.startsWith('.') ? identifiersIn(text) : [];
      return {
        text: `globalThis${text}`,
        site: first
          ? program.find(new RegExp(`${wholeWord(first)}\\s*(\\?\\?|\\|\\|)?=[^=]`, 'u'))
          : undefined,
        isOurs,
      };
    }
    const { name, near } = variable!;
    // Every file that imports an object has a variable for it, also one that the program never calls.
    const isImported = !isApplications(near) && !variable!.isOnPath;
    const classSite = isImported ? this.siteOfPackagesClass(path.slice(0, start + 1)) : undefined;
    if (classSite) return { text: name + text, site: classSite, isOurs };
    const declared = near && program.declaration(name, near);
    return { text: (declared?.name ?? name) + text, site: near, declared, isOurs };
  }

  /** A package may keep an object of the application's under its name, as a registry of metrics does. */
  private nameOfRegistered(path: number[]): Omit<Named, 'isOurs'> | undefined {
    const { graph, retention, program } = this;
    for (const [at, node] of path.entries()) {
      if (!isPackages(program.siteOfClass(node))) continue;
      const edge = retention.vias[node];
      // In a Map's table, the key comes just before its value.
      const isInMap = graph.typeOf(retention.parents[node]) === 'array';
      const key = isInMap ? graph.nameOf(graph.targets[edge - 1]) : graph.nameOfEdge(edge);
      const made = key && program.construction(kindOf(graph, node), key);
      if (!made) continue;
      const keys = this.keysOf(path.slice(0, at), program.siteOfClass(node));
      return { text: (made.variable ?? kindOf(graph, node)) + keys, site: made.site };
    }
    return undefined;
  }

  private siteOfPackagesClass(path: number[]): Site | undefined {
    return path.map((it) => this.program.siteOfClass(it)).find(isPackages);
  }

  private keysOf(path: number[], near: Site | undefined): string {
    const keys = path.toReversed().map((it) => this.keyOf(it, near));
    return keys.join('').replaceAll(/(\[…\])+/g, ANY);
  }

  /** The node first. */
  private pathTo(node: number): number[] {
    const path = [];
    for (; node !== 0 && path.length < LONGEST_PATH; node = this.retention.parents[node])
      path.push(node);
    return path;
  }

  private isOurs(node: number): boolean {
    // We keep some of Node's functions, such as `setTimeout`. What one of our own holds is in a variable too.
    return (
      (isInOurCode(this.variables.get(node)?.near) && this.graph.typeOf(node) !== 'closure') ||
      this.graph.nameOfEdge(this.retention.vias[node]).startsWith('<symbol tickmark')
    );
  }

  /** A variable of the application's goes before any other, and one of ours after. */
  private offer(node: number, variable: Variable): void {
    const { name, near } = variable;
    if (!isIdentifier(name) || name === 'this') return;
    const known = this.variables.get(node);
    if (known && (isApplications(known.near) || isInOurCode(near))) return;
    if (known?.isOnPath && isPackages(known.near) && !isApplications(near)) return;
    this.variables.set(node, variable);
  }

  /** What an ES module exports is in a cell, which follows its name in the module's table. */
  private offerExport(cell: number, table: number, edge: number): void {
    const { graph, retention } = this;
    const module = retention.parents[table];
    const key = graph.targets[edge - 1];
    if (this.program.isModule(module) && graph.typeOf(key) === 'string')
      this.offer(cell, {
        name: graph.nameOf(key),
        near: this.program.siteOfModule(module),
        isOnPath: true,
      });
  }

  private keyOf(node: number, near: Site | undefined): string {
    const { graph, retention } = this;
    const edge = retention.vias[node];
    const owner = retention.parents[node];
    const type = graph.typeOfEdge(edge);
    if (type === 'element' || (graph.typeOf(owner) === 'array' && graph.typeOf(node) !== 'array'))
      return ANY;
    if (type !== 'property' && type !== 'context') return '';
    const key = graph.nameOfEdge(edge).replace(/^<symbol (#.+)>$/, '$1');
    const isField = /^[_#]/.test(key) && !/^(Object|\{)/.test(graph.nameOf(owner));
    const isCode =
      isIdentifier(key.replace(/^#/, '')) &&
      (isField || type === 'context' || this.program.spells(key, near?.path));
    return isCode ? `.${key}` : ANY;
  }
}
