import type * as node from '../../node/net/channels.js';

export const subscribe: typeof node.subscribe = () => undefined;

export const overhear: typeof node.overhear = () => {};

export const onceReceived: typeof node.onceReceived = () => {};

export const shownPath: typeof node.shownPath = (path) => path;

export const watchSocketPaths: typeof node.watchSocketPaths = () => () => undefined;

export const hasBegunToFlow: typeof node.hasBegunToFlow = () => false;

export const wasCutOff: typeof node.wasCutOff = () => false;

export const peerPortOf: typeof node.peerPortOf = () => undefined;
