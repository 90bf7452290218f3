exports.readBody = function readBody(req, limit, callback) {
  let body = Buffer.alloc(0);
  let received = 0;
  req.on('data', (chunk) => {
    received += chunk.length;
    if (received > limit) return;
    body = Buffer.concat([body, chunk]);
  });
  req.on('end', () => {
    if (received > limit) return callback(new Error('The body is too large'));
    callback(null, body);
  });
};

exports.sendJson = function sendJson(res, status, value) {
  res.writeHead(status, { 'content-type': 'application/json' });
  res.end(JSON.stringify(value));
};
