import { print } from '#platform/terminal/print';
import { escapeControls, shorten } from '../format/text.js';

export function failure(code: string, message: string, Kind: ErrorConstructor = Error): Error {
  return Object.assign(new Kind(message), { code });
}

/** For a file, or encoded data, that cannot be read. */
export function badInput(cause: string): Error {
  return failure('ERR_TICKMARK_BAD_INPUT', cause);
}

/** Whether `error` is one of ours, whose message is all that a user needs to see. */
export function isFailure(error: unknown): error is Error & { code: string } {
  return String((error as { code?: unknown } | null)?.code).startsWith('ERR_TICKMARK_');
}

export function invalid(argument: string, expected: string, value: unknown): Error {
  return failure(
    'ERR_TICKMARK_INVALID_ARGUMENT',
    `${argument} must be ${expected}, but is ${describeValue(value)}`,
    typeof value === 'number' ? RangeError : TypeError,
  );
}

export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(shorten(value, 60));
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function messageOf(error: unknown): string {
  const message = (error as Error | null)?.message;
  return typeof message === 'string' ? message : describeValue(error);
}

/** The cause alone of a system's error: `no such file or directory (ENOENT)`. */
export function causeOf(error: unknown): string {
  return messageOf(error).replace(/^(E[A-Z]+): ([^,]+),.*$/s, '$2 ($1)');
}

export function cannotWrite(what: string, path: string, cause: unknown): Error {
  const message = `cannot write ${what} to ${path}: ${causeOf(cause)}`;
  return Object.assign(failure('ERR_TICKMARK_CANNOT_WRITE', message), { cause });
}

/** One line on stderr, for trouble that must not become an exception in the application. */
export function warn(message: string): void {
  print(`tickmark: ${escapeControls(message)}\n`, 'stderr');
}
