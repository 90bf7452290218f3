import { script } from './helper-script.js';

export const helperScript = (): string => script;
