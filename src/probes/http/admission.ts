const MAX_NAMES = 1000;
const SIGHTINGS = 3;
const MAX_CANDIDATES = 10_000;

/**
 * Bounds the names that strangers can choose. The first are let in at once, and later ones when they
 * have come back, which a scanner's do not.
 */
export class Admission {
  private admitted = new Set<string>();
  private readonly candidates = new Map<string, number>();

  constructor(private readonly atFirstSight = 100) {}

  has(name: string): boolean {
    return this.admitted.has(name);
  }

  /** Names that become one make room for others. */
  rename(nameOf: (name: string) => string): void {
    this.admitted = new Set(Array.from(this.admitted, (name) => nameOf(name)));
  }

  /** `isProven`: it has come back already. */
  admits(name: string, isProven = false): boolean {
    const { admitted } = this;
    if (admitted.has(name)) return true;
    const fits =
      admitted.size < this.atFirstSight ||
      (admitted.size < MAX_NAMES && (isProven || this.hasComeBack(name)));
    if (fits) admitted.add(name);
    return fits;
  }

  private hasComeBack(name: string): boolean {
    const { candidates } = this;
    if (candidates.size >= MAX_CANDIDATES) candidates.clear();
    const sightings = (candidates.get(name) ?? 0) + 1;
    candidates.set(name, sightings);
    return sightings >= SIGHTINGS;
  }
}
