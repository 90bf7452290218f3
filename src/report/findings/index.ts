/** Works out the findings of a profile. `docs/findings.md` has each rule's thresholds. */

import type { Subject } from '../view.js';
import { cpu } from './cpu.js';
import { Evidence } from './evidence.js';
import type { Finding, FindingKind, Rule } from './finding.js';
import { growth } from './growth.js';
import { queue } from './queue.js';
import { repeated } from './repeated.js';
import { stall } from './stall.js';
import { wait } from './wait.js';

/** Of two findings with one cause, that of the earlier rule says more. */
export const RULES: Record<FindingKind, Rule> = { stall, growth, repeated, queue, cpu, wait };

const MOST_FINDINGS = 5;

const costliestFirst = (a: Finding, b: Finding): number => b.time - a.time;

/** A report asks more than once. */
const found = new WeakMap<Subject, Finding[]>();

/** One for each cause, the costliest first. */
export function findingsOf(subject: Subject): Finding[] {
  if (!found.has(subject)) found.set(subject, applyRules(new Evidence(subject)));
  return found.get(subject)!;
}

function applyRules(evidence: Evidence): Finding[] {
  const byCause = new Map<string, Finding>();
  for (const rule of Object.values(RULES)) {
    for (const finding of rule.find(evidence).sort(costliestFirst))
      if (!byCause.has(finding.cause)) byCause.set(finding.cause, finding);
  }
  return [...byCause.values()].sort(costliestFirst);
}

/** The first of each kind goes before the second of any, and stalls and growth do harm beyond their time. */
export function chiefOf(findings: Finding[], most = MOST_FINDINGS): Finding[] {
  const rankOf = (it: Finding): number => {
    if (findings.find(({ kind }) => kind === it.kind) !== it) return 2;
    return it.kind === 'stall' || it.kind === 'growth' ? 0 : 1;
  };
  return findings
    .toSorted((a, b) => rankOf(a) - rankOf(b))
    .slice(0, most)
    .sort(costliestFirst);
}
