import type * as node from '../../node/realm/stack.js';

export const prepareCapture: typeof node.prepareCapture = () => () => [];
export const captureCallSites: typeof node.captureCallSites = () => [];
