export async function mapConcurrent(items, width, task) {
  const results = [];
  for (let start = 0; start < items.length; start += width) {
    const group = items.slice(start, start + width);
    results.push(...(await Promise.all(group.map((item) => task(item)))));
  }
  return results;
}
