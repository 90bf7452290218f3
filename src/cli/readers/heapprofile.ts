/** Reads the `.heapprofile` of `node --heap-prof` or DevTools, which has the objects that were still alive. */

import type { AllocationNode } from '#platform/heap/sampling';
import { createHash } from 'node:crypto';
import { isRecord } from '../../input/checks.js';
import { badInput } from '../../input/errors.js';
import {
  amount,
  Fault,
  list,
  MAX_ITEMS,
  number,
  record,
  text,
  type Fields,
} from '../../input/members.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { addAllocations } from '../../recorder/heap/allocations.js';
import { treeOfPositions } from './foreign.js';

export const looksLikeHeapProfile = (data: unknown): data is Fields =>
  isRecord(data) && isRecord(data.head) && 'selfSize' in data.head;

export function profileOfHeapProfile({ head }: Fields): Profile {
  const hash = createHash('sha256');
  try {
    const nodes = [head];
    for (const node of nodes) {
      const { selfSize, callFrame, children } = record('a node', node);
      const { functionName, url, lineNumber, columnNumber } = record('callFrame', callFrame);
      amount('selfSize', selfSize);
      text('functionName', functionName);
      text('url', url);
      number('lineNumber', lineNumber);
      number('columnNumber', columnNumber);
      for (const child of list('children', children, MAX_ITEMS)) nodes.push(child);
      hash.update(`${selfSize} ${functionName} `);
    }
  } catch (error) {
    throw error instanceof Fault ? badInput(`damaged heap profile: ${error.message}`) : error;
  }
  const saved = treeOfPositions((tree, positions) =>
    addAllocations(tree.bytesOf('kept'), head as AllocationNode, positions),
  );
  const sources = [
    { id: hash.digest('hex').slice(0, 16), pid: 0, thread: 0, title: 'heapprofile' },
  ];
  return { ...emptyProfile(), sources, tree: saved };
}
