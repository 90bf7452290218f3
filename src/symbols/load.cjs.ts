/** Takes the place of `load.ts` in CommonJS builds, where the helper's script stays unloaded until it is run. */

/** Kept, as a sandbox's `require` stops working when its test file is over. */
let loaded: string | undefined;

// The path is that of the built file.
export const helperScript = (): string => (loaded ??= require('./helper.cjs').script);
