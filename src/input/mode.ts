export type Mode = 'on' | 'off' | 'patterns';

/** What a value of `AKUKU` asks for. */
export function modeOf(value: string): Mode {
  const word = value.trim().toLowerCase();
  if (['', '0', 'off', 'false', 'no'].includes(word)) return 'off';
  return ['1', 'on', 'true', 'yes', '*'].includes(word) ? 'on' : 'patterns';
}
