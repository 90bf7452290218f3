// Starts what is not under test. Each child has an empty environment, and ends when its stdin does.

const { spawn } = require('node:child_process');
const { join } = require('node:path');

function launch(script, settings) {
  const child = spawn(process.execPath, [join(__dirname, script), JSON.stringify(settings)], {
    env: {},
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const reply = new Promise((resolve, reject) => {
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (text) => {
      output += text;
      if (output.endsWith('\n')) resolve(JSON.parse(output));
    });
    child.on('error', reject);
    child.on('close', (code) => reject(new Error(`${script} ended with code ${code}`)));
  });
  return { child, reply };
}

/**
 * Sends requests to a port for some seconds, and prints the latency of each stream of them.
 * A stream is `{ path, method, json, bytes, clients, pause, range }`. Each of its clients rests for
 * about `pause` ms between requests. `{n}` in `path` or `json` is a number from 1 to `range`.
 * `bytes` sends a binary body of that length. Rejects if any status is 400 or above.
 */
async function runLoad(port, streams, seconds = 3) {
  const lines = await launch('load.mjs', { port, streams, seconds }).reply;
  console.log(lines.join('\n'));
}

/**
 * Starts a stand-in for a remote service, and resolves to `{ url, ca, stop }`.
 * `routes` maps the start of a path to `{ delay, status, json }`; the first match answers.
 */
async function startService(routes, { tls = false } = {}) {
  const { child, reply } = launch('service.mjs', { routes, tls });
  return { ...(await reply), stop: () => void child.stdin.end() };
}

/** Fills an empty directory with a Git repository of Markdown pages under `docs/`. */
async function createRepository(directory, pages) {
  await launch('repository.mjs', { directory, pages }).reply;
}

module.exports = { createRepository, runLoad, startService };
