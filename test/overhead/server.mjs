// An HTTP server on loopback with five spans a request, for the production suite.
// Its argument is `tickmark`, which AKUKU gates, `prom-client`, or `clock` for the bare readings.

import { createHash } from 'node:crypto';
import { memoryInUse, require } from './measure.mjs';

function instrument(library) {
  if (library === 'tickmark') {
    const { timer } = require('tickmark');
    return [(name) => timer.time(name), require('tickmark/prometheus').metrics];
  }
  if (library === 'clock') {
    const [clock, total] = [performance, new Float64Array(1)];
    const time = () => {
      const begin = clock.now();
      return () => void (total[0] += clock.now() - begin);
    };
    return [time, () => total[0]];
  }
  const { Histogram, register } = require('prom-client');
  const histogram = new Histogram({ name: 'span_seconds', help: 'Spans.', labelNames: ['name'] });
  return [(name) => histogram.startTimer({ name }), () => register.metrics()];
}

const [time, scrape] = instrument(process.argv[2]);

function answer(request, response) {
  let end = time('route');
  const { searchParams } = new URL(request.url, 'http://localhost');
  end();
  end = time('load');
  const items = Array.from({ length: 20 }, (_, id) => ({ id, owner: searchParams.get('user') }));
  end();
  end = time('render');
  const body = JSON.stringify(items);
  end();
  end = time('etag');
  response.setHeader('ETag', createHash('sha1').update(body).digest('base64'));
  end();
  response.end(body);
}

const server = require('node:http').createServer((request, response) =>
  time('request')(answer(request, response)),
);

server.listen(0, '127.0.0.1', () =>
  process.send({ port: server.address().port, pid: process.pid }),
);
process.on('message', async () => {
  await scrape();
  process.send(memoryInUse());
});
process.on('disconnect', () => process.exit());
