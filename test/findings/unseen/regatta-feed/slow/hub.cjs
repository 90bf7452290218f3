const { WebSocket, WebSocketServer } = require('ws');

function encode(type, data) {
  return JSON.stringify({ version: 2, type, data });
}

function createHub() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket) => socket.send(encode('welcome', { race: 'harbour-cup' })));

  function publish(type, data) {
    for (const socket of server.clients) {
      if (socket.readyState === WebSocket.OPEN) socket.send(encode(type, data));
    }
  }
  return { server, publish };
}

module.exports = { createHub };
