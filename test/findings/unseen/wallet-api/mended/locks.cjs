const tails = new Map();

async function withLock(name, task) {
  const previous = tails.get(name);
  let release;
  const turn = new Promise((resolve) => (release = resolve));
  tails.set(name, turn);
  await previous;
  try {
    return await task();
  } finally {
    if (tails.get(name) === turn) tails.delete(name);
    release();
  }
}

module.exports = { withLock };
