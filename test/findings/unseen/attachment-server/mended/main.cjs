const http = require('node:http');
const { runLoad } = require('../../support/index.cjs');
const { readBody, sendJson } = require('./http.cjs');

const LIMIT = 25 * 1024 * 1024;
const attachments = new Map();

function sniff(content) {
  if (content.subarray(0, 4).toString('latin1') === '%PDF') return 'application/pdf';
  if (content[0] === 0xff && content[1] === 0xd8) return 'image/jpeg';
  return 'application/octet-stream';
}

function register(req, res) {
  readBody(req, LIMIT, (error, content) => {
    if (error) return sendJson(res, 413, { error: error.message });
    const attachment = { size: content.length, type: sniff(content) };
    attachments.set(req.url, attachment);
    sendJson(res, 201, attachment);
  });
}

const server = http.createServer((req, res) => {
  if (req.method === 'PUT' && req.url.startsWith('/attachments/')) return register(req, res);
  if (req.url === '/attachments') return sendJson(res, 200, Object.fromEntries(attachments));
  if (req.url === '/limits') return sendJson(res, 200, { bytes: LIMIT });
  sendJson(res, 404, { error: 'Not found' });
});

server.listen(0, '127.0.0.1', () => {
  runLoad(server.address().port, [
    { path: '/attachments/{n}', method: 'PUT', bytes: 12 * 1024 * 1024, range: 20, pause: 150 },
    { path: '/attachments', clients: 2 },
    { path: '/limits' },
  ]).then(() => server.close());
});
