/** A user's buffer serves one store at a time. The one that had it before copies its records away. */

import { shared } from '../platform/shared.js';

export interface BufferUser {
  /** Copies its records to memory of its own. */
  releaseBuffer(): void;
}

interface Use {
  from: number;
  to: number;
  user: BufferUser;
}

/** By `ArrayBuffer`, as small `Buffer`s are slices of a common one. */
const uses = shared('buffers', () => new WeakMap<ArrayBufferLike, Use[]>());

export function claimBuffer(
  user: BufferUser,
  { buffer, byteOffset: from, byteLength }: Uint8Array,
): void {
  const to = from + byteLength;
  const earlier = uses.get(buffer) ?? [];
  const overlaps = (use: Use): boolean => use.from < to && from < use.to;
  for (const use of earlier.filter(overlaps)) use.user.releaseBuffer();
  uses.set(buffer, [...earlier.filter((use) => !overlaps(use)), { from, to, user }]);
}
