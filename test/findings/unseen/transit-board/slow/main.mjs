import { once } from 'node:events';
import Koa from 'koa';
import { runLoad } from '../../support/index.cjs';
import { encodeJson, responseTime } from './middleware.mjs';
import { departuresFor } from './timetable.mjs';

const app = new Koa();
app.use(responseTime);
app.use(encodeJson);
app.use(async (ctx) => {
  const station = Number(ctx.query.station);
  ctx.body = { station, departures: await departuresFor(station) };
});

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
await runLoad(server.address().port, [{ path: '/departures?station={n}', clients: 2, pause: 40 }]);
server.close();
