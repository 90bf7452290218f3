/** `tickmark/profile`: read, merge, compare and render saved profiles. */

export { diff, type Diff, type DiffOptions, type DiffRow } from './diff.js';
export { merge } from './merge.js';
export { parse } from './parse.js';
export type { Profile } from './profile.js';
export { render, type RenderOptions } from './render.js';
