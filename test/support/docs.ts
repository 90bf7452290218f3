import { marked } from 'marked';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './app.js';

export const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) =>
    name.endsWith('.md') ? `docs/${name}` : [],
  ),
];

export const readPage = (page) => readFileSync(join(root, page), 'utf8');

export function tokensOf(page, type) {
  const tokens = [];
  marked.walkTokens(
    marked.lexer(readPage(page)),
    (it) => void (it.type === type && tokens.push(it)),
  );
  return tokens;
}

/** The fenced blocks of a page. A word after the language, as in "js app.mjs", names a file. */
export function blocksOf(page) {
  return tokensOf(page, 'code').map(({ lang = '', text }) => {
    const [language, file] = lang.split(' ');
    return { language, file, text };
  });
}
