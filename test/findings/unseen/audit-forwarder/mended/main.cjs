const async = require('async');
const { startService } = require('../../support/index.cjs');
const Collector = require('./collector.cjs');

const ACTIONS = ['sign-in', 'export', 'invite', 'sign-out'];

function pendingSegments(count) {
  return Array.from({ length: count }, (_, segment) => ({
    segment,
    events: ACTIONS.map((action, n) => ({ action, user: `user${(segment + n) % 70}` })),
  }));
}

startService({ '/v1/segments': { status: 202 } }, { tls: true }).then((remote) => {
  const collector = new Collector(remote.url, remote.ca);
  const segments = pendingSegments(750);
  async.eachLimit(
    segments,
    4,
    (segment, done) => collector.send(segment, done),
    (error) => {
      remote.stop();
      if (error) throw error;
      console.log(`Forwarded ${segments.length} segments`);
    },
  );
});
