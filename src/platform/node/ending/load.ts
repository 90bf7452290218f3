import * as ending from './index.js';

export const endingModule = (): typeof ending => ending;
