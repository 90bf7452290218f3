import type { ParseResult, ParserOptions } from '@babel/parser';

/** The parser takes a while to load, and most reports need none. */
export function parse(text: string, options: ParserOptions): ParseResult | undefined {
  try {
    return (require('@babel/parser') as typeof import('@babel/parser')).parse(text, options);
  } catch {
    return undefined; // It is in a language that the parser does not know.
  }
}
