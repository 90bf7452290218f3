import type * as node from '../node/exit.js';

export const onExit: typeof node.onExit = () => () => {};
