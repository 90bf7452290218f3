/** Takes the place of `originals.ts` in the guest's bundle, which comes too late to have seen the built-ins unchanged. */

export const keepOriginals = (): void => {};

export const withOriginals = <Result>(work: () => Result): Result => work();

export const isDisplaced = (): boolean => false;

export const originalOf = <Owner, Key extends keyof Owner>(owner: Owner, key: Key): Owner[Key] =>
  owner[key];
