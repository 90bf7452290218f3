// The names and categories that Chrome DevTools' engine knows, read from its source.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Types } from '@paulirish/trace_engine/models/trace/trace.js';
import { root } from '../support/app.js';

const engine = join(root, 'node_modules/@paulirish/trace_engine/models/trace');
const source = readdirSync(engine, { recursive: true })
  .filter((file) => file.endsWith('.js'))
  .map((file) => readFileSync(join(engine, file), 'utf8'))
  .join('\n');

const found = (pattern) => [...new Set(Array.from(source.matchAll(pattern), ([, text]) => text))];

export const EVENT_NAMES = [
  ...new Set([
    ...Object.values(Types.Events.Name),
    ...found(/\b(?:\w*[eE]vent|entry|e)\??\.name [!=]== '([^']+)'/g),
  ]),
];

export const CATEGORIES = found(/\.cat(?: [!=]== |\.includes\()'([^']+)'/g);

/** Whatever else it might compare a name with. */
export const LITERALS = found(/'([\w:.]{3,60})'/g);
