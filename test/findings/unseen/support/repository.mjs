// The sample data behind `createRepository`.

import { execFileSync } from 'node:child_process';

const { directory, pages } = JSON.parse(process.argv[2]);
const git = (args, input) => execFileSync('git', args, { cwd: directory, input, stdio: 'pipe' });
const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;

let history = '';
for (let page = 0; page < pages; page++) {
  if (page % 5 === 0) {
    const committer = `Writer <writer@example.com> ${1700000000 + page * 20000} +0000`;
    history += `commit refs/heads/main\ncommitter ${committer}\n${data('Add pages')}`;
  }
  const text = `# Topic ${page}\n\nHow to set up **feature ${page}**.\n\n- Install it\n- Run it\n`;
  history += `M 100644 inline docs/topic-${page}.md\n${data(text)}`;
}
git(['init', '--initial-branch=main']);
git(['fast-import'], history);
git(['reset', '--hard']);
console.log('{}');
