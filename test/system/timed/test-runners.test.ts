import { testUnder, WITH_DEADLINE } from '../test-runners.js';

testUnder(WITH_DEADLINE);
