/** The native object behind a `Worker` or a `BroadcastChannel`, which Node keeps under a symbol. */
export function handleOf<Handle>(owner: object): Partial<Handle> | undefined {
  const key = Object.getOwnPropertySymbols(owner).find((it) => it.description === 'kHandle');
  return (key && Reflect.get(owner, key)) ?? undefined;
}
