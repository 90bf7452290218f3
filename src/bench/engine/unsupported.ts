import { warn } from '../../input/errors.js';

const told = new Set<string>();

/** Says once that an option has no effect. To throw would stop programs that run today. */
export function warnOfOthers(owner: string, options: object, known: string[]): void {
  for (const [key, value] of Object.entries(options)) {
    const message = `${owner} does not support the option ${key}, and ignores it`;
    if (known.includes(key) || value === undefined || value === false || told.has(message))
      continue;
    told.add(message);
    warn(message);
  }
}
