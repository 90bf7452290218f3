import type * as node from '../../node/sources/frames.js';

/** Without samples and waits, it is never asked for a frame. */
export class Frames implements Pick<
  node.Frames,
  'notes' | 'files' | 'hasUnresolved' | 'resolve' | 'roomLeft'
> {
  readonly roomLeft = 0;
  readonly notes = [];
  readonly files = [];
  hasUnresolved = (): boolean => false;
  *resolve(): Generator<void> {}
}
