/** Where the functions of a source file begin and end. */

import type { ParserPlugin } from '@babel/parser';

/** Its first and last line, from 1. */
export type Extent = [first: number, last: number];

interface Syntax {
  type?: string;
  loc: Record<'start' | 'end', { line: number }>;
}

const FUNCTION =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;

function pluginsFor(file: string): ParserPlugin[] {
  const language: ParserPlugin[] = /\.[cm]?ts$/.test(file)
    ? ['typescript']
    : file.endsWith('.tsx')
      ? ['typescript', 'jsx']
      : ['jsx'];
  return [...language, 'decorators-legacy'];
}

/** The outer ones come first. There are none in a file that is no JavaScript or TypeScript. */
export function functionsIn(file: string, text: string): Extent[] {
  let program: object;
  try {
    // It takes a while to load, and only the page needs it.
    const { parse } = require('@babel/parser') as typeof import('@babel/parser');
    // The parser counts these as line breaks, but editors do not.
    const plain = text.replace(/[\u2028\u2029]|\r(?!\n)/g, ' ');
    ({ program } = parse(plain, {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      plugins: pluginsFor(file),
    }));
  } catch {
    return [];
  }
  const extents: Extent[] = [];
  const nodes = [program];
  for (const node of nodes) {
    const { type = '', loc } = node as Syntax;
    if (FUNCTION.test(type)) extents.push([loc.start.line, loc.end.line]);
    for (const [key, child] of Object.entries(node))
      if (key !== 'loc' && typeof child === 'object' && child !== null) nodes.push(child);
  }
  return extents;
}
