/** The scripts and scopes of the program that a heap snapshot is of, and their source files. */

import { pathOf } from '#platform/sources/files';
import { roleOf } from '#platform/sources/roles';
import { findDeclaration } from '../../../symbols/declarations.js';
import { Disk } from '../../../symbols/disk.js';
import { Script, type Site as Written } from '../../../symbols/script.js';
import { Source, type Point } from '../../../symbols/source.js';
import type { HeapGraph } from './graph.js';
import { IDENTIFIER, identifiersIn, wholeWord } from './words.js';

const MOST_FILES = 2000;
const SCOPE_LEVELS = 6;
/** How far from an object a function is looked for. */
const MOST_VISITED = 300;
const LEADS_AWAY = [
  '__proto__',
  'constructor',
  'map',
  'prototype',
  '_idleNext',
  '_idlePrev',
  'domain',
];

const LISTENERS = '<symbol kEvents>';
/** How far after a constructor's name its arguments are taken to reach, in characters. */
const ARGUMENTS_LENGTH = 400;

/** A point in a script that ran. Its line is 0 if that is not known. */
export interface Site extends Point {
  path: string;
}

export const isApplications = (site: Site | undefined): boolean =>
  site !== undefined && roleOf(site.path) === 'application';

export class Program {
  /** For each scope, one of the functions inside it. */
  private readonly functions = new Map<number, number>();
  private readonly paths = new Set<string>();
  private readonly disk = new Disk();
  private readonly scripts = new Map<string, Script>();
  /** For each script, where its functions begin. */
  private readonly beginnings = new Map<string, Site[]>();
  private words: Set<string> | undefined;

  constructor(private readonly graph: HeapGraph) {
    const closure = graph.typeNumber('closure');
    const seen = new Set<number>();
    for (let node = 0; node < graph.count; node++) {
      if (this.isModule(node)) this.addFile(this.siteOfModule(node));
      if (graph.types[node] !== closure || graph.lines[node] === 0) continue;
      // The closures of one function are alike.
      const shared = graph.follow(node, 'shared')!;
      if (seen.has(shared)) continue;
      seen.add(shared);
      this.addFile(this.siteOf(node));
      let scope = graph.follow(node, 'context');
      for (let level = 0; scope !== undefined && level < SCOPE_LEVELS; level++) {
        if (!this.functions.has(scope)) this.functions.set(scope, node);
        scope = graph.follow(scope, 'previous');
      }
    }
  }

  /** Of a function. */
  siteOf(node: number | undefined): Site | undefined {
    const { graph } = this;
    const shared = graph.follow(node, 'shared');
    const script = graph.follow(shared, 'script') ?? graph.follow(shared, 'script_or_debug_info');
    const name = graph.follow(script, 'name');
    if (name === undefined) return undefined;
    // A string that is cut from another has no text in a snapshot, but the script is named after it too.
    const url =
      graph.typeOf(name) === 'string'
        ? graph.nameOf(name)
        : graph.nameOf(script!).replace('system / Script / ', '');
    return { path: pathOf(url), line: graph.lines[node!], column: graph.columns[node!] };
  }

  /** Of a function that is inside a scope. `reachedFrom` may be one. */
  siteIn(scope: number, reachedFrom: number): Site | undefined {
    return this.siteOf(this.functions.get(scope) ?? reachedFrom);
  }

  isModule(node: number): boolean {
    const { graph } = this;
    const type = graph.typeOf(node);
    return (
      (type === 'hidden' || type === 'native') && graph.nameOf(node) === 'system / SourceTextModule'
    );
  }

  /** An ES module's top level is a generator. */
  siteOfModule(module: number): Site | undefined {
    const { graph } = this;
    const parts = graph.targets.subarray(graph.firstEdges[module], graph.firstEdges[module + 1]);
    return this.siteOf(
      graph.follow(
        parts.find((it) => graph.nameOf(it) === 'Generator'),
        'function',
      ),
    );
  }

  /** Of the constructor of an object. */
  siteOfClass(node: number): Site | undefined {
    const { graph } = this;
    return this.siteOf(
      graph.follow(graph.follow(node, '__proto__', 'property'), 'constructor', 'property'),
    );
  }

  /**
   * The one place where the application constructs a class with a name among the arguments, as in
   * `const latency = new Histogram({ name: 'job_seconds' })`, and the variable that it gives the object to.
   */
  construction(
    kind: string,
    name: string,
  ): { site: Site; variable: string | undefined } | undefined {
    const call = new RegExp(
      String.raw`(?:(${IDENTIFIER})\s*[=:]\s*)?new\s+(?:${IDENTIFIER}\.)*${wholeWord(kind)}`,
      'gu',
    );
    const found = [...this.paths].flatMap((path) => {
      const source = this.sourceOf(path);
      const { text } = source;
      const calls = text.includes(name) ? [...text.matchAll(call)] : [];
      return calls.flatMap(({ index, 1: variable }, at) => {
        const end = Math.min(calls[at + 1]?.index ?? Infinity, index + ARGUMENTS_LENGTH);
        const hasName = [...`'"\``].some((quote) =>
          text.slice(index, end).includes(quote + name + quote),
        );
        return hasName ? { site: { path, ...source.pointOf(index) }, variable } : [];
      });
    });
    return found.length === 1 ? found[0] : undefined;
  }

  /** The nearest function of the application's that an object refers to, or is. */
  functionNear(start: number): Site | undefined {
    const { graph } = this;
    const nodes = new Set([start]);
    /** Those in which an `EventTarget` keeps its listeners. */
    const tables = new Set<number | undefined>();
    for (const node of nodes) {
      const type = graph.typeOf(node);
      const site = type === 'closure' ? this.siteOf(node) : undefined;
      if (isApplications(site)) return site;
      if (!['object', 'hidden', 'native', 'closure'].includes(type) && !tables.has(node)) continue;
      const end = Math.min(graph.firstEdges[node + 1], graph.firstEdges[node] + MOST_VISITED / 10);
      for (let edge = graph.firstEdges[node]; edge < end && nodes.size < MOST_VISITED; edge++) {
        const name = graph.nameOfEdge(edge);
        const isNear = type === 'closure' ? name.startsWith('bound_') : !LEADS_AWAY.includes(name);
        if (name === LISTENERS) tables.add(graph.follow(graph.targets[edge], 'table'));
        if (
          isNear &&
          graph.typeOfEdge(edge) !== 'weak' &&
          (name === LISTENERS || !name.startsWith('<symbol'))
        )
          nodes.add(graph.targets[edge]);
      }
    }
    return undefined;
  }

  /** Whether the application's source, or that file, has a word. */
  spells(word: string, path: string | undefined): boolean {
    const wordsOf = (file: string): string[] => identifiersIn(this.sourceOf(file).text);
    this.words ??= new Set([...this.paths].flatMap((it) => [...new Set(wordsOf(it))]));
    return this.words.has(word) || (path !== undefined && wordsOf(path).includes(word));
  }

  /** The first match in any file of the application's. */
  find(pattern: RegExp): Site | undefined {
    for (const path of this.paths) {
      const source = this.sourceOf(path);
      const offset = source.text.search(pattern);
      if (offset >= 0) return { path, ...source.pointOf(offset) };
    }
    return undefined;
  }

  /** Where a person wrote what is at a site. */
  written(site: Site): Written {
    const script = this.scriptOf(site.path);
    return site.line > 0 ? script.siteAt(site) : { file: script.file, line: 0 };
  }

  /** Of a variable that the function at `near` can see, with the name that its author gave it. */
  declaration(name: string, near: Site): Written & { name: string } {
    return findDeclaration(this.scriptOf(near.path), name, near);
  }

  private addFile(site: Site | undefined): void {
    if (!site || !isApplications(site) || this.paths.size >= MOST_FILES) return;
    this.paths.add(site.path);
    if (!this.beginnings.has(site.path)) this.beginnings.set(site.path, []);
    this.beginnings.get(site.path)!.push(site);
  }

  private scriptOf(url: string): Script {
    const { scripts, beginnings, disk } = this;
    const setting = {
      disk,
      directory: process.cwd(),
      dates: [Date.now(), Date.now()] as [number, number],
    };
    if (!scripts.has(url))
      scripts.set(url, new Script({ url }, beginnings.get(url) ?? [], setting));
    return scripts.get(url)!;
  }

  private sourceOf(path: string): Source {
    return this.disk.sourceAt(path) ?? new Source(path, '');
  }
}
