/** Drives a generator as `co` does for exectimer. Both sides of the gate need it. */

type Thunk = (callback: (error: unknown, ...values: unknown[]) => void) => void;

const tagOf = (value: unknown): unknown =>
  (value as Generator | null)?.[Symbol.toStringTag as never];

export const isGenerator = (value: unknown): value is Generator =>
  typeof value === 'object' && tagOf(value) === 'Generator';

/** Resolves to the generator's result. Whatever it yields is waited for and sent back in. */
export async function drive(generator: Generator): Promise<unknown> {
  let step = generator.next();
  while (!step.done) {
    step = await resolve(step.value).then(
      (value) => generator.next(value),
      (error) => generator.throw(error),
    );
  }
  return step.value;
}

async function resolve(yielded: unknown): Promise<unknown> {
  if (tagOf(yielded) === 'GeneratorFunction') yielded = (yielded as () => Generator)();
  if (isGenerator(yielded)) return drive(yielded);
  if (Array.isArray(yielded)) return Promise.all(yielded.map(resolve));
  if (typeof yielded === 'function') {
    return new Promise((ok, fail) =>
      (yielded as Thunk)((error, ...values) =>
        error ? fail(error) : ok(values.length > 1 ? values : values[0]),
      ),
    );
  }
  if (yielded?.constructor !== Object || 'then' in (yielded as object)) return yielded;
  return Object.fromEntries((await resolve(Object.entries(yielded as object))) as never);
}
