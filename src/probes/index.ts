/** What the main entry loads once a probe is asked for. */

export { watchHttp } from './http/watch.js';
export { watchRuntime } from './runtime.js';
