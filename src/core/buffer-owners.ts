/** A user's buffer serves one store at a time. Whoever had it before moves out. */

import { shared } from '../platform/shared.js';

export interface Tenant {
  /** Copies its records to memory of its own. */
  moveOut(): void;
}

interface Lease {
  from: number;
  to: number;
  tenant: Tenant;
}

/** By `ArrayBuffer`, as small `Buffer`s are slices of a common one. */
const leases = shared('buffers', () => new WeakMap<ArrayBufferLike, Lease[]>());

export function moveIn(tenant: Tenant, { buffer, byteOffset: from, byteLength }: Uint8Array): void {
  const to = from + byteLength;
  const earlier = leases.get(buffer) ?? [];
  const overlaps = (lease: Lease): boolean => lease.from < to && from < lease.to;
  for (const lease of earlier.filter(overlaps)) lease.tenant.moveOut();
  leases.set(buffer, [...earlier.filter((lease) => !overlaps(lease)), { from, to, tenant }]);
}
