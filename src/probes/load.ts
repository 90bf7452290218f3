import * as probes from './index.js';

export const probesModule = (): typeof probes => probes;
