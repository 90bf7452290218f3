import type * as node from '../../node/realm/sandbox.js';

export const onSandboxEnd: typeof node.onSandboxEnd = () => {};

export const exclusively: typeof node.exclusively = (_, stop) => stop;

export const isTestFile: typeof node.isTestFile = () => false;
export const isWorkerOfJest: typeof node.isWorkerOfJest = () => false;
export const afterTestFilesOfJest: typeof node.afterTestFilesOfJest = () => {};
