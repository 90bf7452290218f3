/** The items of each key, in the order in which the keys came. */
export function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key)!.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

export const largestOf = <Item>(items: Item[], sizeOf: (item: Item) => number): Item =>
  items.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
