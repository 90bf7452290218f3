/** Calls are used again, as the calls of one name mostly have the same nodes. */

import type { Named } from '../../core/nesting.js';
import { Call, type CallPool } from './call.js';

const MAX_SPARE_NODES = 5000;
const MAX_POOLS = 1000;

export class CallPools {
  private readonly pools = new Map<Named, CallPool>();
  private spareNodes = 0;

  constructor(private readonly unsaved: Call[]) {}

  take(span: Named): Call {
    const pool = this.pools.get(span) ?? this.addPool(span);
    const call = pool.spare.pop();
    if (call === undefined) return new Call(pool, this.unsaved);
    this.spareNodes -= call.size;
    return call;
  }

  /** One whose nodes are still referred to is left alone. */
  putBack(call: Call): void {
    if (call.open > 0 || call.guesses > 0 || this.spareNodes + call.size > MAX_SPARE_NODES) return;
    this.spareNodes += call.size;
    call.pool.spare.push(call);
  }

  private addPool(span: Named): CallPool {
    if (this.pools.size >= MAX_POOLS) {
      this.pools.clear();
      this.spareNodes = 0;
    }
    const pool = { span, spare: [], open: 0 };
    this.pools.set(span, pool);
    return pool;
  }
}
