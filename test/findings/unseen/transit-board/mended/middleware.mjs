import { promisify } from 'node:util';
import zlib from 'node:zlib';

const brotli = promisify(zlib.brotliCompress);

export async function responseTime(ctx, next) {
  const start = performance.now();
  await next();
  ctx.set('server-timing', `app;dur=${Math.round(performance.now() - start)}`);
}

export async function encodeJson(ctx, next) {
  await next();
  const text = JSON.stringify(ctx.body);
  if (text.length < 1024) return;
  ctx.body = await brotli(text, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } });
  ctx.type = 'json';
  ctx.set('content-encoding', 'br');
}
