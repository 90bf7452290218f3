import type { View } from '../view.js';
import { findings } from './findings.js';
import { flat } from './flat.js';
import { functions } from './functions.js';
import { holders } from './holders.js';
import { imports } from './imports.js';
import { memory } from './memory.js';
import { open } from './open.js';
import { packages } from './packages.js';
import { slowest } from './slowest.js';
import { timeline } from './timeline.js';
import { tree } from './tree.js';
import { waits } from './waits.js';

export type ViewName =
  | 'flat'
  | 'tree'
  | 'functions'
  | 'waits'
  | 'slowest'
  | 'open'
  | 'timeline'
  | 'findings'
  | 'packages'
  | 'imports'
  | 'memory'
  | 'holders';

/** In the order in which a report shows them. @internal */
export const VIEWS: Record<ViewName, View> = {
  findings,
  open,
  flat,
  tree,
  waits,
  imports,
  packages,
  functions,
  holders,
  memory,
  slowest,
  timeline,
};

/** @internal */
export const VIEW_NAMES = Object.keys(VIEWS) as ViewName[];
