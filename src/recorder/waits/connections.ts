/** What a thread knows of its peers, and of the queues on its connections to them. */

import { OTHER } from '../../format/row.js';
import type { Cause } from '../../platform/cause.js';

const MAX_PEERS = 200;

/** The last two turns in which a connection let a span go on. */
interface Answers {
  turn: number;
  at: number;
  before: number;
  hadQueue: boolean;
}

export class Connections {
  private readonly answers = new WeakMap<Cause, Answers>();
  /** For each, how many of its connections have had a queue. */
  private readonly peers = new Map<string, number>();

  peerOf({ peer }: Cause): string | undefined {
    if (peer === undefined || this.peers.has(peer)) return peer;
    return this.peers.size < MAX_PEERS ? (this.peers.set(peer, 0), peer) : OTHER;
  }

  withQueues(peer = ''): number {
    return this.peers.get(peer) ?? 0;
  }

  /** If a connection let another span go on after this wait began, the time until then was a queue. */
  queueTime(connection: Cause, turn: number, since: number, now: number): number {
    let answers = this.answers.get(connection);
    if (!answers)
      this.answers.set(
        connection,
        (answers = { turn: -1, at: -Infinity, before: -Infinity, hadQueue: false }),
      );
    if (answers.turn !== turn) {
      answers.turn = turn;
      answers.before = answers.at;
      answers.at = now;
    }
    if (!(answers.before > since)) return 0;
    const { peer = '' } = connection;
    if (!answers.hadQueue && this.peers.has(peer)) this.peers.set(peer, this.withQueues(peer) + 1);
    answers.hadQueue = true;
    return answers.before - since;
  }
}
