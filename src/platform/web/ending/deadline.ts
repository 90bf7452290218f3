import type * as node from '../../node/ending/deadline.js';

export const hasDeadline: typeof node.hasDeadline = () => false;

export const mayHaveDeadline: typeof node.mayHaveDeadline = () => false;

export const isBetweenTestFiles: typeof node.isBetweenTestFiles = () => false;

export const isForkOfVitest: typeof node.isForkOfVitest = () => false;
