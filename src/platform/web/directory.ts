import type * as node from '../node/directory.js';
import { noFiles } from './files.js';

export const listFiles: typeof node.listFiles = noFiles;
export const readBytes: typeof node.readBytes = noFiles;
