/** Long work of ours, which yields wherever the program may run for a while. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** Does all the steps now. */
export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}
