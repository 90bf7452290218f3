/** `npm run test:release` runs every combination. For each commit, a part of them is enough. */
export const isRelease = Boolean(process.env.TEST_RELEASE);

export const NODES = isRelease ? ['this Node', 'the newest'] : ['this Node'];
