/** The HTML report: one file with its data, style and script inside. */

import type { Content, Format } from '../../content.js';
import script from './browser/main.ts?inline-bundle';
import type { Page } from './model.js';
import { pageOf } from './sections.js';
import { sourcesOf } from './source-files.js';
import style from './style.css?inline-bundle';

export const HOLDS_SOURCE =
  'the page holds source code from the places that it names; --no-source leaves that out';

export const html: Format = {
  write(content) {
    const page = pageOf(content);
    if (content.options.source === false) return fileOf(page);
    const shown = JSON.stringify(page);
    const sources = content.change ? [] : sourcesOf(content.subject, shown);
    const holdsSource = content.change ? shown !== withoutSource(content) : sources.length > 0;
    return fileOf({
      ...page,
      sources,
      notes: [...page.notes, ...(holdsSource ? [HOLDS_SOURCE] : [])],
    });
  },
};

/** A diff has source code only in its findings. */
const withoutSource = (content: Content): string =>
  JSON.stringify(pageOf({ ...content, options: { ...content.options, source: false } }));

function fileOf(page: Page): string {
  // With no `<` in it, the data cannot end its element or open a comment.
  const data = JSON.stringify(page).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>tickmark report</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script id="data" type="application/json">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}
