const UNITS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

/** Of a text such as `10s`, `90m` or `1.5h`. Nothing if it is none. */
export function millisecondsOf(text: string): number | undefined {
  const [, amount, unit] =
    /^(\d+\.?\d*|\.\d+) ?(ms|s|m|h|d)$/.exec(text.trim().toLowerCase()) ?? [];
  return unit ? Number(amount) * UNITS[unit] : undefined;
}
