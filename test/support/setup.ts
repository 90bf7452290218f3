import fc from 'fast-check';
import { beforeEach } from 'vitest';
import { reset } from '../../src/core/registry.js';

fc.configureGlobal({ seed: 20261221, numRuns: 200 });

beforeEach(reset);
