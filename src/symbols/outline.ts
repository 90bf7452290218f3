/** What a parser finds in a file: its functions, calls, imports and declarations. All places are offsets in the text. */

import { parse } from '#platform/sources/parser';
import type { ParserPlugin } from '@babel/parser';

export interface SourceFunction {
  /** With its class, for a member of one. Empty if it has none. */
  name: string;
  start: number;
  /** Where its name is, or else its start. */
  at: number;
  body: number;
  end: number;
  /** Whether it is async or a generator, which a compiler may turn into several functions. */
  resumes: boolean;
}

interface Use {
  at: number;
  /** The innermost function around it. */
  fn: SourceFunction | undefined;
}

export interface Call extends Use {
  /** `a.b.c()` has a, b and c. A regular expression stands as its literal, without flags. */
  callee: string[];
  /** Those of its arguments that are a name or a regular expression. */
  args: string[];
}

export interface Import extends Use {
  specifier: string;
}

export interface Declaration extends Use {
  name: string;
  /** The specifier of the module that it holds, or the literal of its regular expression. */
  holds?: string;
}

export interface Outline {
  /** Outer ones come first, and the rest in the order of the text. */
  functions: SourceFunction[];
  /** V8 makes functions of their fields, and for one without a constructor. */
  classes: { start: number; end: number }[];
  calls: Call[];
  imports: Import[];
  declarations: Declaration[];
}

/** The few members of Babel's nodes that are read here. */
interface Node
  extends
    Record<'id' | 'key' | 'left' | 'body' | 'callee' | 'tag' | 'object' | 'property', Node>,
    Partial<Record<'source' | 'init' | 'expression' | 'argument' | 'local', Node>> {
  type: string;
  start: number;
  end: number;
  name?: string;
  value?: unknown;
  pattern?: string;
  computed?: boolean;
  async?: boolean;
  generator?: boolean;
  importKind?: string;
  exportKind?: string;
  arguments?: Node[];
  specifiers?: Node[];
}

/** A larger file is generated code, and would take seconds. */
const MOST_CHARACTERS = 2 ** 21;
const FUNCTION =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Object|Class|ClassPrivate)Method)$/;
const CALL = /^((Optional)?Call|New|TaggedTemplate)Expression$/;
const CLASS = /^Class(Declaration|Expression)$/;
/** These leave the name of what is inside them to what is around them. */
const WRAPPER = /^TS(As|Satisfies|NonNull)Expression$/;

function pluginsFor(path: string): ParserPlugin[] {
  const language: ParserPlugin[] = /\.[cm]?ts$/.test(path)
    ? ['typescript']
    : /\.(tsx|vue|svelte)$/.test(path)
      ? ['typescript', 'jsx']
      : ['jsx'];
  return [...language, 'decorators-legacy', 'decoratorAutoAccessors'];
}

/** A component has its code between tags, and all else is blanked out. */
const codeIn = (path: string, text: string): string =>
  /\.(vue|svelte)$/.test(path)
    ? text.replace(/(^|<\/script>)[^]*?(<script\b[^>]*>|$)/g, (markup) => ' '.repeat(markup.length))
    : text;

/** Nothing for a text that is no JavaScript or TypeScript. */
export function outlineOf(path: string, text: string): Outline | undefined {
  if (text.length > MOST_CHARACTERS) return undefined;
  const file = parse(codeIn(path, text), {
    sourceType: 'unambiguous',
    errorRecovery: true,
    attachComment: false,
    plugins: pluginsFor(path),
  });
  if (!file) return undefined;
  const outline: Outline = { functions: [], classes: [], calls: [], imports: [], declarations: [] };
  /** `given` is the name that a variable or a member gives to the node, and `owner` that of the class around it. */
  const due: { node: Node; fn?: SourceFunction; given?: string; owner?: string }[] = [
    { node: file.program as unknown as Node },
  ];
  while (due.length > 0) {
    const { node, given = '', ...outer } = due.pop()!;
    const { type, start, end, id, key } = node;
    let { fn, owner } = outer;
    const member = key && memberName(node, owner);
    noteUses(node, fn, outline);
    if (FUNCTION.test(type)) {
      const name = member ?? id?.name ?? given;
      const resumes = Boolean(node.async || node.generator);
      fn = { name, start, at: (key ?? id ?? node).start, body: node.body.start, end, resumes };
      outline.functions.push(fn);
    } else if (CLASS.test(type)) {
      owner = id?.name ?? given;
      outline.classes.push({ start, end });
    }
    const target = type === 'VariableDeclarator' ? id : type.startsWith('Assignment') && node.left;
    const name = member ?? (target ? namesOf(target).at(-1) : WRAPPER.test(type) ? given : '');
    for (const child of childrenOf(node).reverse())
      due.push({ node: child, fn, owner, given: FUNCTION.test(type) ? '' : name });
  }
  return outline;
}

function childrenOf(node: Node): Node[] {
  const children: Node[] = [];
  for (const value of Object.values(node))
    for (const it of Array.isArray(value) ? value : [value]) if (it?.type) children.push(it);
  return children;
}

function memberName({ type, key, computed }: Node, owner: string | undefined): string {
  const name = computed ? '' : (namesOf(key)[0] ?? String(key.value));
  if (!owner || !name || !type.startsWith('Class')) return name;
  return name === 'constructor' ? owner : `${owner}.${name}`;
}

function namesOf(node: Node): string[] {
  const { type, name } = node;
  if (type === 'Identifier') return [name!];
  if (type === 'PrivateName') return [`#${node.id.name}`];
  if (type === 'RegExpLiteral') return [`/${node.pattern}/`];
  if (type.endsWith('MemberExpression'))
    return [...namesOf(node.object), ...(node.computed ? [''] : namesOf(node.property))];
  // Compilers call an imported function as `(0, module.name)()`.
  if (type === 'SequenceExpression' || WRAPPER.test(type))
    return namesOf(node.expression ?? childrenOf(node).at(-1)!);
  return [];
}

/** The string that a call loads, also in `require(require.resolve('a', options))`. */
function loadedBy({ callee, arguments: [first] = [] }: Node): Node | undefined {
  if (callee?.type !== 'Import' && !/require$/i.test(callee?.name ?? '')) return undefined;
  const isResolved = first?.callee && namesOf(first.callee).at(-1) === 'resolve';
  const specifier = isResolved ? first.arguments![0] : first;
  return specifier?.type === 'StringLiteral' ? specifier : undefined;
}

/** For `require('a')`, `await import('a')` and `wrap(require('a')).b`, it is a. */
function specifierOf(node: Node | undefined): string | undefined {
  if (!node) return undefined;
  const inner = node.object ?? node.argument ?? node.arguments?.[0];
  return (loadedBy(node)?.value as string | undefined) ?? specifierOf(inner);
}

function boundBy(pattern: Node): Node[] {
  if (pattern.type === 'Identifier') return [pattern];
  const bound = pattern.left ?? (pattern.key && (pattern.value as Node));
  return (bound ? [bound] : childrenOf(pattern)).flatMap(boundBy);
}

function noteUses(
  node: Node,
  fn: SourceFunction | undefined,
  { calls, imports, declarations }: Outline,
): void {
  const { type, id, init, source } = node;
  const declare = ({ name, start }: Node, holds?: string): unknown =>
    declarations.push({ name: name!, at: start, fn, holds });
  if (CALL.test(type)) {
    const callee = node.callee ?? node.tag;
    const args = (node.arguments ?? []).flatMap((it) => namesOf(it).slice(0, 1));
    calls.push({ at: (callee.property ?? callee).start, fn, callee: namesOf(callee), args });
    const loaded = loadedBy(node);
    if (loaded) imports.push({ at: loaded.start, fn, specifier: loaded.value as string });
  } else if (type === 'VariableDeclarator') {
    const holds = init?.type === 'RegExpLiteral' ? namesOf(init)[0] : specifierOf(init);
    for (const name of boundBy(id)) declare(name, holds);
  } else if (type === 'FunctionDeclaration' || type === 'ClassDeclaration') {
    if (id) declare(id);
  } else if ((source || type === 'TSExternalModuleReference') && !isOnlyType(node)) {
    const { start, value } = source ?? node.expression!;
    imports.push({ at: start, fn, specifier: value as string });
    for (const { local } of type === 'ImportDeclaration' ? node.specifiers! : [])
      declare(local!, value as string);
  }
}

const isOnlyType = ({ importKind, exportKind }: Node): boolean =>
  (importKind ?? exportKind) === 'type';

/** The innermost one. */
export const functionAround = (
  { functions }: Outline,
  offset: number,
): SourceFunction | undefined =>
  functions.findLast(({ start, end }) => start <= offset && offset < end);
