/**
 * Lets a save use the built-ins as they were at load. A program may stub, spy on, remove or add to any
 * of them, and Node's own functions call each other through their public names. So the originals are
 * put in place for the length of the work, which is synchronous and runs none of the program's code,
 * and the program's versions are put back afterwards.
 *
 * No member of the program's is ever deleted, as it might not be possible to add it again, and it would
 * lose its place in the order. What the program has added is made to read as if it were not there.
 *
 * It looks at a thousand members, so it is not for frequent work. Once loaded, this file uses no
 * method, iterator or global that a program could have changed.
 */

import { process, unfaked } from './host.js';

interface Member {
  readonly owner: object;
  readonly key: PropertyKey;
  /** Undefined for a member that does not exist. */
  readonly descriptor: PropertyDescriptor | undefined;
  /** What such a member reads as. */
  readonly inherited?: unknown;
  readonly next: Member | undefined;
}

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, ownKeys, setPrototypeOf } =
  Reflect;
const OBJECT_PROTOTYPE = Object.prototype;

let originals: Member | undefined;
/** The program's versions, while the originals are in their place. */
let displaced: Member | undefined;
let inPlace = false;

/** Remembers members of an object: by default, all that it has. */
export function keepOriginals(
  owner: object,
  keys: PropertyKey[] = ownKeys(owner),
  onlyMethods = false,
): void {
  for (let i = 0; i < keys.length; i++) {
    const descriptor = describe(owner, keys[i]);
    if (onlyMethods && typeof descriptor!.value !== 'function') continue;
    if (descriptor?.configurable === false && !descriptor.writable) continue;
    const inherited = descriptor ? undefined : Reflect.get(owner, keys[i]);
    originals = { owner, key: keys[i], descriptor, inherited, next: originals };
  }
}

/** One method as it was at load, for work that is too frequent to have them all put in place. */
export function originalOf<Owner extends object, Key extends keyof Owner>(
  owner: Owner,
  key: Key,
): Owner[Key] {
  for (let it = originals; it; it = it.next)
    if (it.owner === owner && it.key === key) return it.descriptor?.value;
  return owner[key];
}

/** Whether the original is standing in for a version of the program's at this moment. */
export function isDisplaced(owner: object, key: PropertyKey): boolean {
  for (let it = displaced; it; it = it.next) if (it.owner === owner && it.key === key) return true;
  return false;
}

export function withOriginals<Result>(work: () => Result): Result {
  if (inPlace) return work();
  // An interrupt may come while they are half in place.
  const before = displaced;
  try {
    const keys = ownKeys(OBJECT_PROTOTYPE);
    for (let i = 0; i < keys.length; i++) {
      if (!(keys[i] in KNOWN_TO_ALL)) put(OBJECT_PROTOTYPE, keys[i]);
    }
    for (let it = originals; it; it = it.next) put(it.owner, it.key, it.descriptor, it.inherited);
    inPlace = true;
    return work();
  } finally {
    inPlace = false;
    giveBack(before);
  }
}

/** Runs code of the program's that V8 may cut off without running the `finally` blocks in it. */
export function keepingBuiltIns<Result>(work: () => Result): Result {
  const before = displaced;
  const wasInPlace = inPlace;
  try {
    return work();
  } finally {
    inPlace = wasInPlace;
    giveBack(before);
  }
}

function put(
  owner: object,
  key: PropertyKey,
  wanted?: PropertyDescriptor,
  inherited?: unknown,
): void {
  const present = describe(owner, key);
  if (present?.value === wanted?.value && present?.get === wanted?.get) return;
  // An accessor that the program has added stays, as objects may depend on its setter.
  if (wanted === undefined && present!.get) return;
  displaced = { owner, key, descriptor: present, next: displaced };
  defineProperty(owner, key, wanted ?? hidden(present!, inherited));
}

function hidden(
  { configurable, enumerable }: PropertyDescriptor,
  value: unknown,
): PropertyDescriptor {
  const descriptor = { __proto__: null, value, enumerable: enumerable && !configurable };
  return descriptor;
}

function giveBack(until: Member | undefined): void {
  for (; displaced !== undefined && displaced !== until; displaced = displaced.next) {
    const { owner, key, descriptor } = displaced;
    if (descriptor === undefined) deleteProperty(owner, key);
    else defineProperty(owner, key, descriptor);
  }
}

/** Without a prototype, as what a program adds to `Object.prototype` would show on it. */
function describe(owner: object, key: PropertyKey): PropertyDescriptor | undefined {
  const descriptor = getOwnPropertyDescriptor(owner, key);
  if (descriptor) setPrototypeOf(descriptor, null);
  return descriptor;
}

const KNOWN_TO_ALL: object = Object.create(
  null,
  Object.getOwnPropertyDescriptors(OBJECT_PROTOTYPE),
);

// prettier-ignore
const GLOBALS = [
  'Array', 'ArrayBuffer', 'Atomics', 'BigInt', 'Boolean', 'Buffer', 'DataView', 'Error',
  'Float64Array', 'Function', 'Int32Array', 'JSON', 'Map', 'Math', 'Number', 'Object', 'Reflect',
  'RegExp', 'Set', 'SharedArrayBuffer', 'String', 'Symbol', 'Uint16Array', 'Uint32Array',
  'Uint8Array', 'WeakMap', 'WeakRef', 'WeakSet', 'decodeURIComponent', 'globalThis', 'parseInt',
];

function keepLanguage(): void {
  const home = globalThis as unknown as Record<string, { prototype?: object } | undefined>;
  const generator = Object.getPrototypeOf(function* () {}).prototype;
  const iterators = [[], new Map(), new Set(), ''].map((it) =>
    Object.getPrototypeOf(it[Symbol.iterator]()),
  );
  const RealDate = unfaked(globalThis, 'Date');
  const classes = [
    ...GLOBALS.flatMap((name) => (name === 'globalThis' ? [] : (home[name] ?? []))),
    Object.getPrototypeOf(Uint8Array),
    RealDate,
  ];
  const prototypes = classes.map((it) => it.prototype).filter(Boolean);
  const owners = [...classes, ...prototypes, ...iterators, generator];
  // `Error.prepareStackTrace` and its like are settings, which stay the program's.
  for (const owner of owners) if (owner !== Error) keepOriginals(owner, ownKeys(owner), true);
  for (const { prototype } of [Array, Number, String, Boolean])
    keepOriginals(prototype, ['toJSON']);
  keepOriginals(globalThis, GLOBALS);
  const date = { __proto__: null, value: RealDate, writable: true, configurable: true };
  originals = { owner: globalThis, key: 'Date', descriptor: date, next: originals };
}

keepLanguage();
// prettier-ignore
keepOriginals(process, [
  '_getActiveHandles', 'cpuUsage', 'cwd', 'hrtime', 'listenerCount', 'listeners', 'memoryUsage', 'off',
  'on', 'pid', 'platform', 'uptime',
]);
