/** Takes the place of `edition.ts` in the guest's bundle. */

export const isGuest: boolean = true;
