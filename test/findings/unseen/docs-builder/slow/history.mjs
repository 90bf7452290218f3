import { execa } from 'execa';

async function git(cwd, ...args) {
  const { stdout } = await execa('git', args, { cwd });
  return stdout;
}

export function currentRevision(root) {
  return git(root, 'rev-parse', '--short', 'HEAD');
}

export async function lastUpdated(root, files) {
  const dates = new Map();
  for (const file of files) {
    dates.set(file, await git(root, 'log', '-1', '--format=%cs', '--', file));
  }
  return dates;
}
