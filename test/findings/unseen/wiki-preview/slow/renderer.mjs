import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

class Renderer {
  workers = new Set();

  acquire() {
    const worker = new Worker(new URL('./markdown.mjs', import.meta.url));
    this.workers.add(worker);
    return worker;
  }

  release(worker) {
    this.workers.delete(worker);
    worker.terminate();
  }

  async render(source) {
    const worker = this.acquire();
    worker.postMessage(source);
    const [html] = await once(worker, 'message');
    this.release(worker);
    return html;
  }

  close() {
    return Promise.all([...this.workers].map((worker) => worker.terminate()));
  }
}

export const renderer = new Renderer();
