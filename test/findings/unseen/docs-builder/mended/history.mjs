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
  const log = await git(root, 'log', '--name-only', '--format=%x00%cs');
  for (const commit of log.split('\0')) {
    const [date, ...changed] = commit.split('\n').filter(Boolean);
    for (const file of changed) if (!dates.has(file)) dates.set(file, date);
  }
  return new Map(files.map((file) => [file, dates.get(file)]));
}
