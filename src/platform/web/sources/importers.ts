import type * as node from '../../node/sources/importers.js';

export const packageOfMain: typeof node.packageOfMain = () => undefined;
export const importersOf: typeof node.importersOf = () => () => undefined;
