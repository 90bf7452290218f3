import type * as node from '../../node/sources/call-sites.js';

export const callSitesOf: typeof node.callSitesOf = () => () => undefined;
