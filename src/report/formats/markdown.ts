import { renderMarkdown } from '../../format/markdown.js';
import type { Format } from '../content.js';

export const markdown: Format = { write: ({ blocks }) => renderMarkdown(blocks('full')) };
