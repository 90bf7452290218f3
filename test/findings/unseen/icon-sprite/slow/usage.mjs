import { appendFile } from 'node:fs/promises';

const BATCH_WINDOW = 3000;

export class Usage {
  events = [];
  timer = null;

  constructor(file) {
    this.file = file;
  }

  record(name, details = {}) {
    this.events.push({ name, at: Date.now(), ...details });
    this.timer ??= setTimeout(() => this.flush(), BATCH_WINDOW);
  }

  async flush() {
    this.timer = null;
    const lines = this.events.splice(0).map((event) => `${JSON.stringify(event)}\n`);
    if (lines.length > 0) await appendFile(this.file, lines.join(''));
  }
}
