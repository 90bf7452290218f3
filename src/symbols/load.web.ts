/** Takes the place of `load.ts` where no process can be started. */

export const helperScript = (): string => '';
