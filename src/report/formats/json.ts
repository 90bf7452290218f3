import { formatJson } from '../../format/text.js';
import type { Format } from '../content.js';

export const json: Format = { write: ({ rows }) => formatJson(rows()) };
