import type { SavedRow } from '../../profile/profile.js';
import { addRow, saveEntry } from '../../profile/rows.js';
import { blankEntry, keyOfEntry, type Entry } from '../../stats/entry.js';
import { CallTree } from '../../tree/call-tree.js';
import { addTree } from '../../tree/loading.js';
import { saveTree, type SavedTree } from '../../tree/saved.js';

/** The figures of all sources over some stretch of time. */
export class Interval {
  readonly entries = new Map<string, Entry>();
  readonly tree = new CallTree();

  static of(parts: Interval[]): Interval {
    const sum = new Interval();
    for (const part of parts) sum.add(...part.saved());
    return sum;
  }

  private cache: [SavedRow[], SavedTree] | undefined;

  add(rows: SavedRow[], tree: SavedTree | undefined): void {
    this.cache = undefined;
    for (const row of rows) {
      const key = keyOfEntry(row);
      if (!this.entries.has(key)) this.entries.set(key, blankEntry(row));
      addRow(this.entries.get(key)!, row);
    }
    if (tree) addTree(this.tree, tree);
  }

  saved(): [SavedRow[], SavedTree] {
    return (this.cache ??= [Array.from(this.entries.values(), saveEntry), saveTree(this.tree)]);
  }
}
