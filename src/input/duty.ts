/** A part of the time, or as much of it as is cheap. */
export type DutyOption = number | 'auto';

export const DUTY_TEXT = 'a part of the time, such as 10%, or auto';

export const isDuty = (duty: unknown): duty is DutyOption =>
  duty === 'auto' || (typeof duty === 'number' && duty > 0 && duty <= 1);

/** `10%` and `0.1` are the same. Nothing if it is no duty. */
export function dutyOf(text: string): DutyOption | undefined {
  const [, figure, percent] = /^\s*([\d.]+)\s*(%?)\s*$/.exec(text) ?? [];
  const duty = figure ? Number(figure) / (percent ? 100 : 1) : text.trim().toLowerCase();
  return isDuty(duty) ? duty : undefined;
}
