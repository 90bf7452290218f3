/** The default names of methods: `Class.method`. */

/** The name of a class, or of an object's class. A plain object has none. */
export function classNameOf(owner: object): string {
  const Class: unknown = typeof owner === 'function' ? owner : owner.constructor;
  const name: unknown = typeof Class === 'function' && Class.name;
  return typeof name === 'string' && name !== 'Object' ? name : '';
}

export function methodName(prefix: string, key: string | symbol): string {
  if (typeof key === 'symbol') return `${prefix}[${key.description ?? ''}]`;
  return prefix ? `${prefix}.${key}` : key;
}

/** An object and its prototypes, less those that every object or function has. */
export function lineageOf(object: object): object[] {
  const lineage = [object];
  for (let it = Object.getPrototypeOf(object); it !== null; it = Object.getPrototypeOf(it)) {
    // By their members, as the object may be from another realm.
    const universal = typeof it === 'function' ? ['bind', 'caller'] : ['isPrototypeOf'];
    if (universal.every((key) => Object.hasOwn(it, key))) break;
    lineage.push(it);
  }
  return lineage;
}
