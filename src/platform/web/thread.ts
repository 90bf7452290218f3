import type * as node from '../node/thread.js';
import { performance } from './realm/globals.js';

/** A worker cannot know its number, but needs one that its siblings are unlikely to have. */
const threadId =
  typeof document === 'undefined' ? 1 + Math.floor((performance.timeOrigin * 10) % 20_000) : 0;

export const currentThread: typeof node.currentThread = () => ({ pid: 1, threadId, title: 'page' });

export const threadStart: typeof node.threadStart = () => 0;

export const machineOrigin: typeof node.machineOrigin = () => performance.timeOrigin;

export const traceRuntime: typeof node.traceRuntime = () => () => {};

export const processStart: typeof node.processStart = () => 0;

export const uniqueId: typeof node.uniqueId = () =>
  Array.from(crypto.getRandomValues(new Uint32Array(2)), (word) =>
    word.toString(16).padStart(8, '0'),
  ).join('');

export const nameOfThread: typeof node.nameOfThread = () => currentThread().title;

export const isOtherProcess: typeof node.isOtherProcess = () => false;
