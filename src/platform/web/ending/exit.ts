import type * as node from '../../node/ending/exit.js';

export const onExit: typeof node.onExit = () => () => {};

export const isExiting: typeof node.isExiting = () => false;

export const isEnding: typeof node.isEnding = () => false;
