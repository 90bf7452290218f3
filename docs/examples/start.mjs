// `AKUKU=1 AKUKU_TREE=1 node docs/examples/scan.mjs`, in a form that every shell runs.
process.env.AKUKU ??= '1';
process.env.AKUKU_TREE ??= '1';
await import('./scan.mjs');
