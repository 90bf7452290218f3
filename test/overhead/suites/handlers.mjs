// What it costs a WebSocket server and a BullMQ worker to leave the probes on. It needs Debian's Redis.

import { startRedis } from '../../support/databases.mjs';
import { addJobs, sendMessages } from '../handler-load.mjs';
import { leaveServersCore, sideBySide } from '../load.mjs';
import { SETTINGS } from './servers.mjs';

const TARGETS = { 'off again': undefined, 'run --all': 1.25, 'run --all --duty 100%': undefined };
const file = 'handler-server.mjs';

const SERVERS = {
  WebSocket: (setting) => sideBySide(setting, { file, drive: sendMessages }),
  async BullMQ(setting) {
    leaveServersCore();
    const redis = await startRedis();
    const common = { REDIS: String(redis.port) };
    return sideBySide(setting, { file, common, drive: addJobs }).finally(redis.stop);
  },
};

export const cases = Object.entries(SERVERS).flatMap(([server, measure]) =>
  Object.entries(TARGETS).map(([name, atMost]) => ({
    name: `${server}, ${name}`,
    unit: '× off',
    atMost,
    tellsDetail: name === 'off again',
    run: () => measure(SETTINGS[name]),
  })),
);
