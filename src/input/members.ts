/** Checks on the members of parsed data. */

import { formatCount } from '../format/number.js';
import { isRecord } from './checks.js';
import { describeValue } from './errors.js';

export const MAX_ITEMS = 1_000_000;

export type Fields = Record<string, unknown>;

export const isCount = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;

/** A fault in a member. Whoever catches it puts the path to that member in front. */
export class Fault extends Error {}

export function fault(member: string, expected: string, value: unknown): Fault {
  return new Fault(`${member} must be ${expected}, but is ${describeValue(value)}`);
}

export function text(member: string, value: unknown): void {
  if (typeof value !== 'string') throw fault(member, 'a string', value);
}

export function number(member: string, value: unknown): number {
  if (!Number.isFinite(value)) throw fault(member, 'a finite number', value);
  return value as number;
}

export function count(member: string, value: unknown): number {
  if (!isCount(value)) throw fault(member, 'a whole number from 0 to 2^53 - 1', value);
  return value;
}

export function list(member: string, value: unknown, limit: number): unknown[] {
  if (!Array.isArray(value)) throw fault(member, 'an array', value);
  if (value.length > limit)
    throw fault(`${member}.length`, `at most ${formatCount(limit)}`, value.length);
  return value;
}

export function eachRecord(member: string, value: unknown, check: (fields: Fields) => void): void {
  const items = list(member, value, MAX_ITEMS);
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (!isRecord(item)) throw fault(`${member}[${i}]`, 'an object', item);
    try {
      check(item);
    } catch (error) {
      throw error instanceof Fault ? new Fault(`${member}[${i}].${error.message}`) : error;
    }
  }
}

export function amount(member: string, value: unknown): void {
  if (number(member, value) < 0) throw fault(member, 'at least 0', value);
}

export function record(member: string, value: unknown): Fields {
  if (!isRecord(value)) throw fault(member, 'an object', value);
  return value;
}
