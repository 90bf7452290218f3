import createDebug from 'debug';
import type * as node from '../node/diagnostics.js';

export const logger: typeof node.logger = (topic) => {
  const namespace = `tickmark:${topic}`;
  return createDebug.enabled(namespace) ? createDebug(namespace) : undefined;
};
