exports.readBody = function readBody(req, limit, callback) {
  const chunks = [];
  let received = 0;
  req.on('data', (chunk) => {
    received += chunk.length;
    if (received > limit) return;
    chunks.push(chunk);
  });
  req.on('end', () => {
    if (received > limit) return callback(new Error('The body is too large'));
    callback(null, Buffer.concat(chunks));
  });
};

exports.sendJson = function sendJson(res, status, value) {
  res.writeHead(status, { 'content-type': 'application/json' });
  res.end(JSON.stringify(value));
};
