import { roundingError, type Moments } from './moments.js';

export type MomentFields = Omit<Moments, 'add' | 'moveCentre'>;

/** Adds `part` to `whole`. It is no method of `Moments` because `tickmark/off` has no use for it. */
export function mergeMoments(whole: Moments, part: MomentFields): void {
  const count = whole.count + part.count;
  const pull = whole.drift + part.drift + part.count * (part.centre - whole.centre);
  whole.moveCentre(whole.count ? whole.centre + pull / count : part.centre);
  const step = whole.centre - part.centre;
  whole.squares += part.squares - step * (2 * part.drift - part.count * step);
  whole.drift += part.drift - part.count * step;
  whole.count = count;
  whole.carry += part.carry + roundingError(whole.sum, part.sum);
  whole.sum += part.sum;
  whole.min = Math.min(whole.min, part.min);
  whole.max = Math.max(whole.max, part.max);
}
