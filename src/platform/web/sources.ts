import type * as node from '../node/sources.js';

export const isOwnScript: typeof node.isOwnScript = () => false;

export const sourceFinder: typeof node.sourceFinder = () => (file, line) => ({
  file,
  line: line + 1,
});
