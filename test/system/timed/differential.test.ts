import { testEveryMode } from '../../differential/suite.js';
import { NODES } from '../../support/matrix.js';

for (const which of NODES) testEveryMode({ alone: true, onNewest: which === 'the newest' });
