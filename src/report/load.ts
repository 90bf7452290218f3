import * as live from './live.js';

export const reportModule = (): typeof live => live;
