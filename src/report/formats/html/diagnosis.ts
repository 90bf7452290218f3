/** What the page shows of findings, slowest calls and memory. */

import { escapeControls } from '../../../format/text.js';
import { labelOfThread } from '../../../profile/memory.js';
import { titleOf } from '../../branches.js';
import type { Finding } from '../../findings/finding.js';
import { KEPT, levelsOf } from '../../kept-memory.js';
import type { ViewOptions } from '../../options.js';
import { compareSlowest, slowCallsOf, type Slowest } from '../../slow-calls.js';
import { curvesOf, spanOf } from '../../timeline.js';
import type { Subject } from '../../view.js';
import { chosen, findings, itemOf, remarksOn } from '../../views/findings.js';
import { dateText, slowestCalls, slowText } from '../../views/slowest.js';
import type {
  MemoryChart,
  Page,
  PageFinding,
  PageFindings,
  PageSlowest,
  PageTimeline,
} from './model.js';

const MOST_CALLS = 50;
const MOST_NAMES = 5;
const MOST_THREADS = 4;
const STEPS = 120;

export function diagnosisOf(
  subject: Subject,
  options: ViewOptions,
): Pick<Page, 'findings' | 'slowest' | 'memory' | 'timeline'> {
  const { view, top = MOST_CALLS } = options;
  const hasFindings = view ? view === 'findings' : findings.isUsual!(subject, 'usual');
  const calls = (view ?? 'slowest') === 'slowest' ? slowestCalls(subject.tree, options) : [];
  return {
    findings: hasFindings ? findingsOf(subject, options) : undefined,
    slowest: calls.slice(0, top).flatMap((it) => comparisonsOf(it, options)),
    memory: view === undefined || view === 'findings' ? chartsOf(subject) : undefined,
    timeline: (view ?? 'timeline') === 'timeline' ? timelineOf(subject, options) : undefined,
  };
}

function timelineOf(subject: Subject, options: ViewOptions): PageTimeline | undefined {
  const groups = curvesOf(subject, { ...options, top: options.top ?? MOST_NAMES }).map(
    ({ title, curves }) => ({
      title,
      strips: curves.map(({ label, windows, figure, format }) => ({
        label,
        highest: format(Math.max(...windows.map(figure))),
        windows: windows.map((it) => ({
          start: it.start,
          end: it.end,
          value: figure(it),
          text: format(figure(it)),
        })),
      })),
    }),
  );
  return groups.length > 0 ? { ...spanOf(subject.history!.timeline()), groups } : undefined;
}

function comparisonsOf(it: Slowest, { depth }: ViewOptions): PageSlowest[] {
  const slow = slowCallsOf(it.node);
  const { call } = compareSlowest(it, depth);
  return [
    ...(slow
      ? [{ titles: ['slow calls', 'the others'], remark: slowText(slow, it.node), call: slow.call }]
      : []),
    { titles: ['slowest call', 'mean call'], remark: dateText(it.date), call },
  ];
}

function findingsOf(subject: Subject, options: ViewOptions): PageFindings {
  const { shown } = chosen(subject, options, options.view !== undefined);
  const all = chosen(subject, { ...options, top: Infinity }, true).shown;
  const pageItemOf = (it: Finding): PageFinding => ({
    ...itemOf(it, '', subject, options),
    path: ((it.node ?? it.near)?.path ?? []).map((name) => escapeControls(titleOf(name))),
  });
  return {
    items: shown.map(pageItemOf),
    further: all.filter((it) => !shown.includes(it)).map(pageItemOf),
    remarks: remarksOn(subject, options, shown, 0),
  };
}

const chartsOf = ({ memory = [] }: Subject): MemoryChart[] =>
  memory
    .filter(({ readings }) => readings.length > 1)
    .slice(0, MOST_THREADS)
    .map((it) => ({
      thread: labelOfThread(it, memory),
      duration: it.readings.at(-1)![0] - it.readings[0][0],
      curves: KEPT.map((kept) => ({
        label: kept.label,
        levels: levelsOf(it.readings, kept, STEPS),
      })),
    }));
