/** Every change to Node's own objects goes through here, so that a guest can take it back. */

import { isGuest } from '../../edition.js';

const undos = new Set<() => void>();

/** Has a guest do something when it leaves. Returns how to cancel. */
export function onLeaving(undo: () => void): () => void {
  if (isGuest) undos.add(undo);
  return () => void (isGuest && undos.delete(undo));
}

/** The last change first. */
export function undoAll(attempt: (undo: () => void) => void): void {
  [...undos].reverse().forEach(attempt);
  undos.clear();
}

/** Defines a member, or changes the given parts of one. If the program has replaced ours since, its own stays. */
export function patch(owner: object, key: PropertyKey, member: PropertyDescriptor): boolean {
  const before = Reflect.getOwnPropertyDescriptor(owner, key);
  if (!Reflect.defineProperty(owner, key, { __proto__: null, ...member } as PropertyDescriptor))
    return false;
  onLeaving(() => {
    const { value, get, set } = Reflect.getOwnPropertyDescriptor(owner, key) ?? {};
    if (value !== member.value || (member.get ?? get) !== get || (member.set ?? set) !== set)
      return;
    if (before) Reflect.defineProperty(owner, key, before);
    else Reflect.deleteProperty(owner, key);
  });
  return true;
}
