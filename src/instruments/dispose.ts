/** `Symbol.dispose`, or the stand-in that compilers use for `using` where it is missing. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
