import type { View } from '../view.js';
import { flat } from './flat.js';
import { functions } from './functions.js';
import { tree } from './tree.js';
import { waits } from './waits.js';

export type ViewName = 'flat' | 'tree' | 'functions' | 'waits';

/** In the order in which a report shows them. @internal */
export const VIEWS: Record<ViewName, View> = { flat, tree, waits, functions };

/** @internal */
export const VIEW_NAMES = Object.keys(VIEWS) as ViewName[];
