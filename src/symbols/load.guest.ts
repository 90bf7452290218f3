/** Takes the place of `load.ts` in the guest's bundle, whose command symbolicates. */

export const helperScript = (): string => '';
