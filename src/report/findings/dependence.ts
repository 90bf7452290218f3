/** Which of a function's awaiting lines need the results of which, as far as their text tells. */

import type { Place } from '../../tree/stacks.js';
import { codeOf } from '../source.js';
import { MANY } from '../thresholds.js';
import type { Subject } from '../view.js';

const DECLARATION = /^(?:const|let|var)\b([^=]*)=/;

const wordsOf = (code: string): string[] => code.match(/(?<![\w$]|[^.]\.)[A-Za-z_$][\w$]*/g) ?? [];

/** For each place, the indexes of the earlier ones that it needs, directly or not. Without the source, none. */
export function needsAmong(places: Place[], subject: Subject): Set<number>[] {
  const statements = places.map((place, i) => statementAt(place, places[i + 1]?.line, subject));
  const declared = statements.map((it) => wordsOf(DECLARATION.exec(it)?.[1] ?? ''));
  const needs: Set<number>[] = [];
  for (const statement of statements) {
    const used = new Set(wordsOf(statement.replace(DECLARATION, '')));
    const direct = needs.flatMap((_, i) => (declared[i].some((it) => used.has(it)) ? i : []));
    needs.push(new Set(direct.flatMap((i) => [i, ...needs[i]])));
  }
  return needs;
}

/** It goes on for as long as a bracket is open. */
function statementAt(place: Place, next = Infinity, subject: Subject): string {
  let text = '';
  for (let line = place.line; line < Math.min(place.line + MANY, next); line++) {
    text += `${codeOf(subject, { ...place, line }) ?? ''} `;
    if (text.split(/[([{]/).length <= text.split(/[)\]}]/).length) break;
  }
  return text;
}
