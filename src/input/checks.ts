/** Checks of arguments and options. Those named `optional…` let `undefined` pass. */

import { formatCount } from '../format/number.js';
import { invalid } from './errors.js';

type TypeName = 'string' | 'boolean' | 'function';

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function checkOptions(options: unknown, argument = 'options'): void {
  if (!isRecord(options)) throw invalid(argument, 'an object', options);
}

export function checkType(argument: string, value: unknown, type: TypeName): void {
  if (typeof value !== type) throw invalid(argument, `a ${type}`, value);
}

export function optionalType(argument: string, value: unknown, type: TypeName): void {
  if (value !== undefined) checkType(argument, value, type);
}

export function optionalInteger(
  argument: string,
  value: number | undefined,
  min: number,
  max: number = Number.MAX_SAFE_INTEGER,
): void {
  if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return;
  throw invalid(argument, `a whole number from ${formatCount(min)} to ${formatCount(max)}`, value);
}

export function optionalNumber(argument: string, value: number | undefined, min: number): void {
  if (value === undefined || (Number.isFinite(value) && value >= min)) return;
  throw invalid(argument, `a finite number of at least ${min}`, value);
}

export function optionalChoice<Choice>(
  argument: string,
  value: unknown,
  choices: readonly Choice[],
): asserts value is Choice | undefined {
  if (value === undefined || choices.includes(value as Choice)) return;
  throw invalid(argument, `one of ${choices.map(String).join(', ')}`, value);
}
