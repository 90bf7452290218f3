/** Reads the files and directories that a command is given, one file at a time. */

import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../core/errors.js';
import { formatCount } from '../format/number.js';
import { badInput, decodeJson } from '../profile/decode.js';
import { Merger } from '../profile/merge.js';
import type { Profile } from '../profile/profile.js';
import { validate } from '../profile/validate.js';
import { badUsage } from './command.js';
import { notice } from './output.js';
import { clearProgress, showProgress } from './progress.js';
import { naming, readText } from './read.js';
import { looksLikeTrace, profileOfTrace, validateTrace } from './trace-input.js';

export class Inputs {
  readonly merger = new Merger();

  constructor(paths: string[]) {
    if (paths.length === 0) throw badUsage('no file or directory was given');
    if (paths.filter((path) => path === '-').length > 1)
      throw badUsage('stdin can be read only once');
    paths.forEach((path, i) => {
      showProgress(`reading ${formatCount(i + 1)} of ${formatCount(paths.length)}: ${path}`);
      if (path !== '-' && naming(path, () => statSync(path).isDirectory())) this.addDirectory(path);
      else this.add(path, read(path).profile);
    });
    clearProgress();
  }

  private addDirectory(directory: string): void {
    const names = naming(directory, () => readdirSync(directory)).sort();
    const traces: string[] = [];
    let profiles = 0;
    names.forEach((name, i) => {
      showProgress(`reading ${formatCount(i + 1)} of ${formatCount(names.length)} in ${directory}`);
      const path = join(directory, name);
      const input = readOrSkip(path);
      if (input?.isTrace) traces.push(path);
      else if (input) {
        this.add(path, input.profile);
        profiles++;
      }
    });
    // A trace beside profiles most likely holds the same spans again.
    for (const path of traces) {
      if (profiles > 0) notice(`skipped ${path}: a trace among profiles`);
      else this.add(path, read(path).profile);
    }
    if (profiles + traces.length === 0)
      throw badInput(`${directory}: no profile in this directory`);
  }

  private add(path: string, profile: Profile): void {
    if (!naming(path, () => this.merger.add(profile))) notice(`skipped ${path}: already counted`);
  }
}

interface Input {
  profile: Profile;
  isTrace: boolean;
}

function read(path: string): Input {
  return naming(path, () => {
    const data = decodeJson(readText(path));
    const isTrace = looksLikeTrace(data);
    return { isTrace, profile: isTrace ? profileOfTrace(validateTrace(data)) : validate(data) };
  });
}

function readOrSkip(path: string): Input | undefined {
  try {
    // To open a named pipe would be to wait for ever.
    if (!naming(path, () => statSync(path).isFile())) throw badInput(`${path}: not a file`);
    return read(path);
  } catch (error) {
    notice(`skipped ${messageOf(error)}`);
    return undefined;
  }
}
