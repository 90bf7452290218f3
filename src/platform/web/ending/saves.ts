import type * as node from '../../node/ending/saves.js';

export const onEnding: typeof node.onEnding = () => {};

export const onSignal: typeof node.onSignal = () => {};

export const regularly: typeof node.regularly = () => () => {};

export const awaitWatchdog: typeof node.awaitWatchdog = () => {};

export const expectTrace: typeof node.expectTrace = () => {};
