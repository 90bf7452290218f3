import fs from 'node:fs';
import { expect, test, vi } from 'vitest';
import { replaceFile, writeAtomically } from '../../src/platform/node/files/writing.js';
import { app } from '../support/app.js';

function refuseRenames(platform, times) {
  vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  const rename = vi.spyOn(fs, 'renameSync');
  for (let i = 0; i < times; i++) {
    rename.mockImplementationOnce(() => {
      throw Object.assign(new Error('in use'), { code: 'EPERM' });
    });
  }
}

test.each([replaceFile, writeAtomically])('on Windows, a rename is tried again', (write) => {
  const { path, read, list } = app();
  refuseRenames('win32', 3);
  write(path('out.json'), 'whole');
  expect([read('out.json'), list()]).toEqual(['whole', ['out.json']]);
});

test('elsewhere a refusal is final, and leaves nothing behind', () => {
  const { path, list } = app();
  refuseRenames('linux', 1);
  expect(() => replaceFile(path('out.json'), 'whole')).toThrow('in use');
  expect(list()).toEqual([]);
});
