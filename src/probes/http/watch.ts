/** Times HTTP by what Node publishes on its diagnostics channels. */

import { subscribe } from '#platform/net/channels';
import { exclusively, onSandboxEnd } from '#platform/realm/sandbox';
import { registry } from '../../core/registry.js';
import { share, type Stop } from '../../core/watches.js';
import { clientSubscribers } from './client.js';
import { watchServers } from './server.js';

export function watchHttp(): { missing: string[]; stop: Stop } {
  return share('http', () => {
    const servers = watchServers();
    const unsubscribe = subscribe({ ...servers.subscribers, ...clientSubscribers() });
    if (!unsubscribe) registry.notes.add('this runtime does not tell of its HTTP requests');
    const stop = exclusively('http', () => {
      unsubscribe?.();
      servers.stop();
    });
    onSandboxEnd(stop);
    return { missing: unsubscribe ? [] : ['http'], stop };
  });
}
