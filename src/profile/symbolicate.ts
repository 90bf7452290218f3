import { Helper } from '../symbols/helper.js';
import type { SavedCode, Symbols } from '../tree/code.js';
import { withSymbols } from '../tree/loading.js';
import { withFrames, type Profile } from './profile.js';

export type Symbolicator = (code: SavedCode) => Symbols;

/** From a profile of positions to one of frames. Any other stays as it is. */
export function symbolicated(
  profile: Profile,
  symbolsOf: Symbolicator = (code) => new Helper().symbolsOf(code),
): Profile {
  const { tree, notes } = profile;
  if (!tree?.code) return profile;
  const symbols = symbolsOf(tree.code);
  return {
    ...withFrames(profile, withSymbols(tree, symbols)),
    notes: [...notes, ...symbols.notes],
  };
}
