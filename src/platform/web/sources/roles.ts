import type * as node from '../../node/sources/roles.js';

export const roleOf: typeof node.roleOf = () => 'application';
export const packageOfMain: typeof node.packageOfMain = () => undefined;
export const workingDirectory: typeof node.workingDirectory = () => '';
