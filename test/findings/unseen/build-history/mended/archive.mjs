import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gunzip, gzipSync } from 'node:zlib';

const inflate = promisify(gunzip);
const steps = Array.from(
  { length: 9000 },
  (_, n) => `[compile] src/part-${n % 40}/unit.ts ok in ${n % 90} ms`,
);
const body = gzipSync(`${steps.join('\n')}\n`);

export async function readLog(build) {
  const commit = createHash('sha1').update(String(build)).digest('hex');
  const head = gzipSync(`commit: ${commit}\nbranch: feature/ticket-${build % 70}\n`);
  const tail = gzipSync(`result: ${build % 9 ? 'passed' : 'failed'}\n`);
  return (await inflate(Buffer.concat([head, body, tail]))).toString('utf8');
}
