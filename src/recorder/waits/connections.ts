/** What a thread knows of its peers, and of the use of its connections to them. */

import { OTHER } from '../../format/row.js';
import type { Cause } from '../../platform/cause.js';
import type { Values } from '../../tree/figure-table.js';
import { WAIT } from '../../tree/figures.js';
import type { Call } from '../calls/call.js';
import type { Turn } from '../slice.js';

const MAX_PEERS = 200;
const { time: TIME, queued: QUEUED, bytes: BYTES, held: HELD, connections: CONNECTIONS } = WAIT.at;

class Connection {
  /** The last turn in which it let a span go on, when that was, and when it had done so before. */
  turn = -1;
  answeredAt = -Infinity;
  answeredBefore = -Infinity;
  /** When the call that it answered last had begun, which tells that call from others. */
  callBegan = NaN;
  /** The bytes that had gone both ways by then. */
  traffic = 0;
  hadQueue = false;

  constructor(readonly isToOwnServer: boolean) {}
}

export class Connections {
  private readonly known = new WeakMap<Cause, Connection>();
  /** For each, how many of its connections have had a queue. */
  private readonly peers = new Map<string, number>();

  private readonly firstAnswers = new Map<string, number>();

  private readonly ownPorts = new Set<number | undefined>();

  noteListener({ port }: Cause): void {
    if (this.ownPorts.size < MAX_PEERS) this.ownPorts.add(port);
  }

  private isOwn({ peer = '' }: Cause): boolean {
    return this.ownPorts.has(Number(/^(?:127\.|\[::).*:(\d+)$/.exec(peer)?.[1]));
  }

  peerOf({ peer }: Cause): string | undefined {
    if (peer === undefined || this.peers.has(peer)) return peer;
    return this.peers.size < MAX_PEERS ? (this.peers.set(peer, 0), peer) : OTHER;
  }

  /**
   * Whether it has been opened for the wait that it ends now, though the peer had answered before. The first
   * connections to a peer are needed in any case.
   */
  isNew(cause: Cause, since: number): boolean {
    const { peer = '', connects, madeAt = connects ? since : NaN } = cause;
    return madeAt > (this.firstAnswers.get(peer) ?? Infinity) && !this.known.has(cause);
  }

  /** Whether no byte has gone either way since its last answer, as when it only closes. */
  isSilent({ cause, sent, received }: Turn): boolean {
    return this.known.get(cause)?.traffic === sent + received;
  }

  /** Fills in what a connection tells of a wait that it has ended. Outside any span, `since` is NaN. */
  describe(figures: Values, turn: Turn, call: Call, since: number, now: number): void {
    const { cause } = turn;
    let connection = this.known.get(cause);
    if (!connection) this.known.set(cause, (connection = new Connection(this.isOwn(cause))));
    const peer = this.peerOf(cause) ?? '';
    if (this.peers.has(peer) && !this.firstAnswers.has(peer)) this.firstAnswers.set(peer, now);
    const isSameCall = connection.callBegan === call.began;
    const traffic = turn.sent + turn.received;
    figures[BYTES] = Math.max(traffic - connection.traffic, 0);
    if (connection.isToOwnServer) figures[WAIT.at.ownServer] = 1;
    connection.traffic = traffic;
    connection.callBegan = call.began;
    if (connection.turn !== turn.woke) {
      connection.turn = turn.woke;
      connection.answeredBefore = connection.answeredAt;
      connection.answeredAt = now;
    }
    // If it let another span go on after this wait began, the time until then was a queue.
    const queued = connection.answeredBefore - since;
    if (queued > 0) {
      figures[QUEUED] = Math.min(queued, figures[TIME]);
      figures[CONNECTIONS] = this.noteQueue(connection, peer);
    } else if (isSameCall && connection.hadQueue && queued > -Infinity) figures[HELD] = -queued;
  }

  /** Returns how many of the peer's connections have had one. */
  private noteQueue(connection: Connection, peer: string): number {
    const count = this.peers.get(peer);
    if (count !== undefined && !connection.hadQueue) this.peers.set(peer, count + 1);
    connection.hadQueue = true;
    return this.peers.get(peer) ?? 0;
  }
}
