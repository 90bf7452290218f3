import { testEveryMode } from '../differential/suite.js';

testEveryMode({ alone: false, onNewest: false });
