import { Canvas } from './canvas.mjs';

export class Session {
  constructor(socket) {
    this.socket = socket;
    this.canvas = new Canvas(256, 256);
  }

  start() {
    this.socket.on('message', (data) => this.handle(JSON.parse(data)));
    this.socket.on('error', () => this.end());
  }

  handle(message) {
    if (message.type === 'leave') return this.end();
    const painted = this.canvas.line(message.from, message.colour);
    this.socket.send(JSON.stringify({ painted }));
  }

  end() {
    this.socket.removeAllListeners('message').removeAllListeners('error');
    this.socket.on('error', () => this.socket.terminate());
    this.socket.close(1000);
  }
}
