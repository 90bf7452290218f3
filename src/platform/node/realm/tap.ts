import { patch } from './patches.js';

const { apply, construct } = Reflect;

/** `first` sees the arguments of each call of a function or class of Node's, and `then` what a call returns. */
export function tap(
  owner: object,
  key: string,
  { first, then }: { first?: (...args: unknown[]) => void; then?: (result: unknown) => void },
): void {
  const original = Reflect.get(owner, key);
  if (typeof original !== 'function') return;
  const tapped = new Proxy(original, {
    // CPU samples know these two by their names, and count their time as Node's.
    apply: function tappedCall(target, self, args) {
      first?.(args[0], args[1], args[2]);
      const result = apply(target, self, args);
      then?.(result);
      return result;
    },
    construct: function tappedConstructor(target, args, kind) {
      first?.(args[0], args[1]);
      return construct(target, args, kind);
    },
  });
  patch(owner, key, { value: tapped });
}
