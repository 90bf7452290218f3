import * as saving from './saving.js';

export const savingModule = (): typeof saving => saving;
