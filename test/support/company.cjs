// An async hook or a storage of the program's, beside which the tests of the tree run once more.
// The programs that those tests start get this file as a preload.

const { AsyncLocalStorage, createHook } = require('node:async_hooks');

const KINDS = {
  storage() {
    const storage = new AsyncLocalStorage();
    return { enable: () => storage.run({}, () => {}), disable: () => storage.disable() };
  },
  hook: () => createHook({ init() {}, before() {}, after() {} }),
};

/** Its kind, and when it is enabled: `before` tickmark's hooks, `after` them, or `on and off`. */
const company = process.env.TEST_COMPANY?.split(', ');

/** Calls `start`, which sets tickmark's hooks, at the right moment. Returns how to end the company. */
function join(start) {
  const [kind, when] = company;
  const theirs = KINDS[kind]();
  let isOn = false;
  function toggle() {
    isOn = !isOn;
    if (isOn) theirs.enable();
    else theirs.disable();
  }
  if (when === 'before') toggle();
  start();
  if (when !== 'before') toggle();
  const toggling = when === 'on and off' ? setInterval(toggle, 2).unref() : undefined;
  return () => (clearInterval(toggling), theirs.disable());
}

module.exports = { company, join };

if (process.env.AKUKU && !process.env.VITEST) join(() => require('../../dist/node/index.cjs'));
