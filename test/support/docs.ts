import { marked } from 'marked';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './app.js';

export const readPage = (page) => readFileSync(join(root, page), 'utf8');

/** The fenced blocks of a page. A word after the language, as in "js app.mjs", names a file. */
export function blocksOf(page) {
  const blocks = [];
  marked.walkTokens(marked.lexer(readPage(page)), ({ type, lang, text }) => {
    if (type !== 'code') return;
    const [language, file] = (lang ?? '').split(' ');
    blocks.push({ language, file, text });
  });
  return blocks;
}
