// The stand-in behind `startService`.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const { routes, tls } = JSON.parse(process.argv[2]);
process.stdin.on('end', () => process.exit(0)).resume();

function createCertificate() {
  const cwd = mkdtempSync(join(tmpdir(), 'stand-in-'));
  try {
    const key = '-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem';
    const subject = '-subj /CN=stand-in -addext subjectAltName=IP:127.0.0.1';
    const args = `req -x509 ${key} ${subject} -out cert.pem`.split(' ');
    execFileSync('openssl', args, { cwd, stdio: 'pipe' });
    const read = (name) => readFileSync(join(cwd, name), 'utf8');
    return { key: read('key.pem'), cert: read('cert.pem') };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

function answer(request, response) {
  const match = Object.keys(routes).find((start) => request.url.startsWith(start));
  const { delay = 0, status = 200, json = {} } = routes[match] ?? { status: 404 };
  const finish = () => {
    response.writeHead(status, { 'content-type': 'application/json' });
    response.end(JSON.stringify(json));
  };
  request.on('end', () => (delay ? setTimeout(finish, delay) : finish())).resume();
}

const certificate = tls ? createCertificate() : undefined;
const server = tls ? https.createServer(certificate, answer) : http.createServer(answer);
server.keepAliveTimeout = 30_000;
server.listen(0, '127.0.0.1', () => {
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  console.log(JSON.stringify({ url, ca: certificate?.cert }));
});
