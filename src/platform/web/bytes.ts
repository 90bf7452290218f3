import type * as node from '../node/bytes.js';

export const bytesOf: typeof node.bytesOf = (ascii) => new TextEncoder().encode(ascii);
