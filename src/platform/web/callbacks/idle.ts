import type * as node from '../../node/callbacks/idle.js';

export const idleCounter: typeof node.idleCounter = () => undefined;
