/** Takes the place of `diagnostics.ts` in the guest's bundle, which prints nothing. */

export const logger = (): undefined => undefined;
