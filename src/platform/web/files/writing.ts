import type * as node from '../../node/files/writing.js';

export function noFiles(): never {
  throw new Error('this runtime has no file system');
}

export const absolute: typeof node.absolute = (...parts) => parts.join('/');
export const ownPath: typeof node.ownPath = (path) => path;
export const exists: typeof node.exists = noFiles;
export const makeDirectory: typeof node.makeDirectory = noFiles;
export const checkWritable: typeof node.checkWritable = noFiles;
export const writeAtomically: typeof node.writeAtomically = noFiles;
export const replaceFile: typeof node.replaceFile = noFiles;
export const removeFile: typeof node.removeFile = noFiles;

export const namesIn: typeof node.namesIn = () => [];

export const compressed: typeof node.compressed = () => new Uint8Array();
