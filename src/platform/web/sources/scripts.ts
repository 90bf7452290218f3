import type * as node from '../../node/sources/scripts.js';

export const watchCompiling: typeof node.watchCompiling = () => {};
export const allScripts: typeof node.allScripts = () => [];
export const requiredFiles: typeof node.requiredFiles = () => [];
export const mapsInMemory: typeof node.mapsInMemory = () => [];

export const hasSeen: typeof node.hasSeen = () => false;
