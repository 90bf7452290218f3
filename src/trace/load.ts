import * as chrome from './chrome.js';

export const chromeModule = (): typeof chrome => chrome;
