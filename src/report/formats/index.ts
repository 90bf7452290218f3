import type { Format } from '../content.js';
import { csv } from './csv.js';
import { folded } from './folded.js';
import { json } from './json.js';
import { markdown } from './markdown.js';
import { table } from './table.js';

export type FormatName = 'table' | 'json' | 'csv' | 'markdown' | 'folded';

/** Those that a program can write of itself. `render` adds the page, and the command pprof. @internal */
export const FORMATS: Record<FormatName, Format> = { table, json, csv, markdown, folded };
