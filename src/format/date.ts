const two = (number: number): string => String(number).padStart(2, '0');

const dayOf = (date: Date): string =>
  `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;

/** In the local time zone, as `--since` takes it. */
export function timeOfDay(ms: number, withSeconds = true): string {
  const date = new Date(ms);
  const parts = [date.getHours(), date.getMinutes(), ...(withSeconds ? [date.getSeconds()] : [])];
  return parts.map(two).join(':');
}

/** As in `from 14:03:10 to 14:05:00`. */
export function stretchText(
  { start, end }: { start: number; end: number },
  withDay = false,
): string {
  const [from, to] = [start, end].map((it) => dayOf(new Date(it)));
  const isLong = end - start > 12 * 3_600_000 && from !== to;
  if (isLong || (withDay && from !== to))
    return `from ${from} ${timeOfDay(start)} to ${to} ${timeOfDay(end)}`;
  return `from ${timeOfDay(start)} to ${timeOfDay(end)}${withDay ? ` on ${from}` : ''}`;
}
