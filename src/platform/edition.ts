/**
 * Whether this is the guest: the copy of the recorder that `tickmark attach` puts into a running process. It
 * shares no state with any other copy there, and takes back all that it has changed when it leaves.
 */
export const isGuest: boolean = false;
