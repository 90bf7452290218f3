import type * as node from '../../node/sources/frames.js';

/** Without samples and waits, it is never asked for a frame. */
export class Frames implements Pick<node.Frames, 'notes' | 'files' | 'resolve' | 'roomLeft'> {
  readonly roomLeft = 0;
  readonly notes = [];
  readonly files = [];
  *resolve(): Generator<void> {}
}
