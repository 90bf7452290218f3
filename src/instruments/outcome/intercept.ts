/** Listens in on an object's members, for as long as a span needs it, and then leaves no mark. */

/** Takes a member's value, each time that it is read, and returns what the reader is to get. */
export type Interceptor = (member: unknown) => unknown;

export type Method = (this: unknown, ...args: unknown[]) => unknown;

/** The descriptor of a member, be it the object's own or inherited. */
export function describeMember(object: object, key: PropertyKey): PropertyDescriptor | undefined {
  for (let it: object | null = object; it !== null; it = Object.getPrototypeOf(it)) {
    const descriptor = Object.getOwnPropertyDescriptor(it, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

/**
 * Intercepts those of the members that `object` has. Returns how to put them back, or nothing if
 * the object does not allow it.
 */
export function intercept(
  object: object,
  interceptors: Record<string, Interceptor>,
): (() => void) | undefined {
  const undos: (() => void)[] = [];
  const restore = (): void => undos.splice(0).forEach((undo) => undo());
  for (const [key, interceptor] of Object.entries(interceptors)) {
    const member = describeMember(object, key);
    if (!member) continue;
    const undo = interceptOne(object, key, member, interceptor);
    if (!undo) return void restore();
    undos.push(undo);
  }
  return restore;
}

function interceptOne(
  object: object,
  key: string,
  member: PropertyDescriptor,
  interceptor: Interceptor,
): (() => void) | undefined {
  const own = Object.getOwnPropertyDescriptor(object, key);
  const enumerable = own?.enumerable ?? false;

  function get(this: unknown): unknown {
    return interceptor(member.get ? member.get.call(this) : member.value);
  }
  function assign(this: object, value: unknown): void {
    const shown = this === object && own ? enumerable : true;
    Reflect.defineProperty(this, key, {
      value,
      enumerable: shown,
      writable: true,
      configurable: true,
    });
  }
  // A method stays a plain member, so that it prints and copies as it did.
  const ours =
    own && 'value' in own && key !== 'constructor'
      ? { ...own, value: interceptor(own.value) }
      : { get, set: member.writable ? assign : member.set, enumerable, configurable: true };
  if (!Reflect.defineProperty(object, key, ours)) return undefined;

  return () => {
    const current = Object.getOwnPropertyDescriptor(object, key);
    if (current?.get !== ours.get || current?.value !== (ours as PropertyDescriptor).value) return;
    if (own) Reflect.defineProperty(object, key, own);
    else Reflect.deleteProperty(object, key);
  };
}

/** An interceptor that routes the calls of a method through `call`. */
export function onCall(
  call: (method: Method, self: unknown, args: unknown[]) => unknown,
): Interceptor {
  return (member) =>
    typeof member === 'function' ? new Proxy(member as Method, { apply: call }) : member;
}
