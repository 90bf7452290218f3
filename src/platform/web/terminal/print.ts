import type * as node from '../../node/terminal/print.js';

export const print: typeof node.print = (text, stream = 'stdout') => {
  console[stream === 'stdout' ? 'log' : 'warn']('%s', String(text).trimEnd());
  return undefined;
};

export const isTerminal: typeof node.isTerminal = () => false;

export const wantsColour: typeof node.wantsColour = () => false;

export const widthOf: typeof node.widthOf = () => undefined;
