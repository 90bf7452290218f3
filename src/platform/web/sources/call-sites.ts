import type * as node from '../../node/sources/call-sites.js';

export class CallSites implements Pick<node.CallSites, 'find'> {
  find = (): undefined => undefined;
}
