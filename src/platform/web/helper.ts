import type * as node from '../node/helper.js';

export const canRunHelper: typeof node.canRunHelper = () => false;
export const runHelper: typeof node.runHelper = () => undefined;
