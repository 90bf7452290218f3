import type * as node from '../../node/files/directory.js';
import { noFiles } from './writing.js';

export const listFiles: typeof node.listFiles = noFiles;
export const readBytes: typeof node.readBytes = noFiles;
