// Planted faults are found in whole programs, and nothing else is blamed.

import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { examine, PROGRAMS } from '../../findings/planted.mjs';
import { hasDatabases, startPostgres } from '../../support/databases.mjs';

describe.runIf(process.env.CI || hasDatabases())('run --all', () => {
  let postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres?.stop());

  test.each(Object.keys(PROGRAMS))('finds what is planted in %s', async (name) => {
    const { missed, innocent, printed } = await examine(name, postgres);
    expect({ missed, innocent }, printed).toEqual({ missed: [], innocent: [] });
    expect(printed).toMatch(/^\ntickmark: .* of wall time\n\n1\. /);
    expect(printed).not.toMatch(/^6\. /m);
    expect(printed.split('\n').length).toBeLessThanOrEqual(52);
  });

  test("with a duty, the shop's frequent faults are still found", async () => {
    const { missed, innocent, printed } = await examine('shop', {
      flags: ['--duty', '10%'],
      visits: 480,
    });
    const frequent = missed.filter(([kind]) => kind !== 'stall' && kind !== 'wait');
    expect({ frequent, innocent }, printed).toEqual({ frequent: [], innocent: [] });
  });

  test.each(['shop', 'mailer'])('raises no alarm in the mended %s', async (name) => {
    const { alarms } = await examine(name, { ...postgres, mend: 'all' });
    expect(alarms).toEqual([]);
  });

  test("the routes that only stand in the shop's queue are not blamed", async () => {
    const { findings } = await examine('shop', { mend: 'cpu,wait,stall,growth' });
    expect(findings.map(({ kind }) => kind).sort()).toEqual(['queue', 'repeated']);
  });
});
