export const DUTY_TEXT = 'a part of the time, such as 10%';

export const isDuty = (part: unknown): part is number =>
  typeof part === 'number' && part > 0 && part <= 1;

/** `10%` and `0.1` are the same. Nothing if it is neither. */
export function dutyOf(text: string): number | undefined {
  const [, figure, percent] = /^\s*([\d.]+)\s*(%?)\s*$/.exec(text) ?? [];
  const part = Number(figure) / (percent ? 100 : 1);
  return isDuty(part) ? part : undefined;
}
