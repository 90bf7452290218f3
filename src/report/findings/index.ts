/** Works out the findings of a profile: `rank.ts` gives the places that matter, and the rules explain them. */

import { once } from '../../core/once.js';
import { keyOfLine } from '../blame/blame.js';
import { sumOf } from '../branches.js';
import { MOST } from '../thresholds.js';
import type { Subject } from '../view.js';
import type { WaitStack } from '../waiting.js';
import { connect } from './connect.js';
import { cpu } from './cpu.js';
import { episode } from './episode.js';
import { Evidence } from './evidence.js';
import type { Finding, FindingKind, Rule } from './finding.js';
import { followed } from './follow.js';
import { growth } from './growth.js';
import { hang } from './hang.js';
import { loading } from './import.js';
import { linger } from './linger.js';
import { peak } from './peak.js';
import { queue } from './queue.js';
import { rank } from './rank.js';
import { repeated } from './repeated.js';
import { sequence } from './sequence.js';
import { stall } from './stall.js';
import { tail } from './tail.js';
import { wait } from './wait.js';

/** Of two findings with one cause, that of the earlier rule says more. The last two take any place that is left. */
export const RULES: Record<FindingKind, Rule> = {
  hang,
  episode,
  stall,
  growth,
  peak,
  linger,
  connect,
  repeated,
  queue,
  sequence,
  tail,
  import: loading,
  cpu,
  wait,
};

const MOST_FINDINGS = 5;

const costOf = ({ cost, time }: Finding): number => cost ?? time;
const costliestFirst = (a: Finding, b: Finding): number => costOf(b) - costOf(a) || b.time - a.time;

const foundIn = once<Subject, Map<string, Finding[]>>(() => new Map());

/** One for each cause, the costliest first. What is `ignored` are names of spans, and kinds. */
export function findingsOf(subject: Subject, ignored: readonly string[] = []): Finding[] {
  const found = foundIn(subject);
  const key = JSON.stringify(ignored);
  if (!found.has(key)) found.set(key, applyRules(new Evidence(subject, ignored)));
  return found.get(key)!.filter(({ kind }) => !ignored.includes(kind));
}

function applyRules(evidence: Evidence): Finding[] {
  const byCause = new Map<string, Finding>();
  const explained = new Set<WaitStack>();
  const timeOf = (waitStacks: WaitStack[]): number => sumOf(waitStacks, ({ time }) => time);
  for (const rule of Object.values(RULES)) {
    const explanations = rank(evidence).flatMap(
      (it) =>
        ('work' in it ? rule.explainWork?.(it, evidence) : rule.explainWait?.(it, evidence)) ?? [],
    );
    for (const finding of [...explanations, ...(rule.find?.(evidence) ?? [])].sort(
      costliestFirst,
    )) {
      const { cause, about = [], explains = [] } = finding;
      if (timeOf(about.filter((it) => explained.has(it))) > MOST * timeOf(about)) continue;
      if (!byCause.has(cause)) byCause.set(cause, finding);
      for (const waitStack of explains) explained.add(waitStack);
    }
  }
  return ordered(followed([...byCause.values()].sort(costliestFirst), evidence));
}

/** The costliest first. But a loop comes before the queue that it fills, as mending it mends both. */
function ordered(findings: Finding[]): Finding[] {
  const loopOf = ({ kind, place }: Finding): Finding[] =>
    kind === 'queue' && place
      ? findings.filter(
          (it) => it.kind === 'repeated' && it.place && keyOfLine(it.place) === keyOfLine(place),
        )
      : [];
  const sorted = findings.toSorted(costliestFirst).flatMap((it) => [...loopOf(it), it]);
  // Memory costs little time, but is a fault, and so goes before mere accounts of where the time went.
  const faults = sorted.filter(({ kind }) => !['cpu', 'wait', 'import'].includes(kind));
  return [...new Set([...(faults.every(({ bytes }) => bytes) ? faults : []), ...sorted])];
}

/**
 * The first of each kind goes before the second of any. Hangs, episodes, stalls and memory do harm beyond their
 * time, and a server's imports do none to its users.
 */
export function chiefOf(findings: Finding[], most = MOST_FINDINGS): Finding[] {
  const rankOf = (it: Finding): number => {
    if (it.kind === 'import' && it.cost === 0) return 3;
    if (findings.find(({ kind }) => kind === it.kind) !== it) return 2;
    return ['hang', 'episode', 'stall', 'growth', 'peak'].includes(it.kind) ? 0 : 1;
  };
  const chief = new Set(findings.toSorted((a, b) => rankOf(a) - rankOf(b)).slice(0, most));
  return findings.filter((it) => chief.has(it));
}
