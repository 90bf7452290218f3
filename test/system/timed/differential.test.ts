import { testEveryMode } from '../../differential/suite.js';

for (const onNewest of [false, true]) testEveryMode({ alone: true, onNewest });
