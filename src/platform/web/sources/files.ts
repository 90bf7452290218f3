import type * as node from '../../node/sources/files.js';

export const pathOf: typeof node.pathOf = (url) => url;
export const versionOf: typeof node.versionOf = () => undefined;
