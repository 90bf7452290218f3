/** The script of the helper process. Its request is put before it. */

import type { SavedCode } from '../tree/code.js';
import { symbolsOf } from './frames.js';

declare const REQUEST: string;

const { code, ...options } = JSON.parse(REQUEST) as {
  code: SavedCode;
  root?: string;
  from: number;
};
process.stdout.write(JSON.stringify(symbolsOf(code, options)));
