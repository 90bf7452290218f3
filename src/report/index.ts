/** `tickmark/profile`: read, merge, compare and render saved profiles. */

export { diff, type Diff, type DiffOptions, type DiffRow } from '../profile/diff.js';
export { merge } from '../profile/merge.js';
export { parse } from '../profile/parse.js';
export type { Profile } from '../profile/profile.js';
export { render, type RenderOptions } from './render.js';
