import { RUNNERS, testUnder } from './test-runners.js';

testUnder(RUNNERS);
