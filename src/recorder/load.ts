import * as tree from './index.js';

export const treeModule = (): typeof tree => tree;
