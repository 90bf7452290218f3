import { createHmac } from 'node:crypto';

function sign(secret, body) {
  return createHmac('sha256', secret).update(body).digest('hex');
}

export async function deliver({ url, secret }, event) {
  const body = JSON.stringify(event);
  const headers = { 'content-type': 'application/json', 'x-signature': sign(secret, body) };
  const response = await fetch(url, { method: 'POST', headers, body });
  await response.text();
  return { url, ok: response.ok };
}
