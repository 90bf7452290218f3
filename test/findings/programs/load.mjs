// Asks a server for some paths, in turn, on a number of connections: load.mjs PORT WIDTH ROUNDS PATH…

const [port, width, rounds, ...paths] = process.argv.slice(2);
let sent = 0;

async function client() {
  while (sent < rounds * paths.length) {
    const n = sent++;
    const response = await fetch(
      `http://127.0.0.1:${port}${paths[n % paths.length].replace('N', n)}`,
    );
    if (!response.ok) throw new Error(await response.text());
    await response.arrayBuffer();
  }
}

await Promise.all(Array.from({ length: Number(width) }, client));
