import { parseArgs, type ParseArgsConfig } from 'node:util';
import { failure, messageOf } from '../input/errors.js';

export interface Command {
  help: string;
  /** Returns the exit code. */
  run(args: string[]): number | Promise<number>;
}

type Flags = NonNullable<ParseArgsConfig['options']>;
type Parsed<Known extends Flags> = ReturnType<
  typeof parseArgs<{ options: Known; allowPositionals: true }>
>;

export const badUsage = (message: string): Error => failure('ERR_TICKMARK_USAGE', message);

export function parseFlags<const Known extends Flags>(
  args: string[],
  options: Known,
): Parsed<Known> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw badUsage(messageOf(error).replace(/\. To specify .*|\n.*/s, ''));
  }
}

export function wholeNumber(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (Number.isSafeInteger(Number(text)) && Number(text) > 0) return Number(text);
  throw badUsage(`${flag} must be a whole number above 0, but is "${text}"`);
}

/** `10%` or `10` as 0.1. */
export function percentage(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^(\d+\.?\d*|\.\d+)%?$/.test(text)) return parseFloat(text) / 100;
  throw badUsage(`${flag} must be a percentage such as 10%, but is "${text}"`);
}
