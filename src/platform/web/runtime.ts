import type * as node from '../node/runtime.js';

export const runtime: typeof node.runtime = () => ({
  runtime: 'browser',
  runtimeVersion: 'unknown',
});

export const nanosecondClocks: typeof node.nanosecondClocks = () => ({});

export const breathe: typeof node.breathe = () => new Promise((resolve) => setTimeout(resolve));

export const onIdle: typeof node.onIdle = () => () => {};

export const snippetRequire: typeof node.snippetRequire = () => undefined;
