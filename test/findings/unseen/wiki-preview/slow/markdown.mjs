import { parentPort } from 'node:worker_threads';
import { marked } from 'marked';

parentPort.on('message', (source) => {
  parentPort.postMessage(`<article>${marked.parse(source)}</article>`);
});
