/** Node's `process`, taken at load. Programs replace the global with a browser's shim, or with null. */
export const process: NodeJS.Process = globalThis.process?.versions?.node
  ? globalThis.process
  : require('node:process');
