import { mapConcurrent } from './tasks.mjs';

function linksIn(markdown) {
  return [...markdown.matchAll(/\]\((http[^)#]+)/g)].map((match) => match[1]);
}

async function probe(url) {
  const response = await fetch(url);
  await response.arrayBuffer();
  return { url, status: response.status };
}

export async function audit(pages) {
  const urls = [...new Set(pages.flatMap(linksIn))];
  const results = await mapConcurrent(urls, 10, probe);
  return { checked: results.length, broken: results.filter(({ status }) => status >= 400) };
}
