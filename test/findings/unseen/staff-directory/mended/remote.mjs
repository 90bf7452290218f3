import { setTimeout as sleep } from 'node:timers/promises';

const ATTEMPTS = 4;

async function request(url) {
  const response = await fetch(url, { headers: { accept: 'application/json' } });
  const body = await response.json();
  if (response.ok) return body;
  throw Object.assign(new Error(`${url} answered ${response.status}`), { status: response.status });
}

export async function getJson(url) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request(url);
    } catch (error) {
      if (attempt === ATTEMPTS || (error.status < 500 && error.status !== 429)) throw error;
      await sleep(50 * 2 ** attempt);
    }
  }
}
