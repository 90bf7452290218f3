export function createRemote(base) {
  const open = new Set();

  async function exchange(path, payload) {
    const response = await fetch(base + path, { method: 'POST', body: JSON.stringify(payload) });
    if (!response.ok) throw new Error(`${path} answered ${response.status}`);
    return response.json();
  }

  function post(path, payload) {
    const call = exchange(path, payload).finally(() => open.delete(call));
    open.add(call);
    return call;
  }

  return { post, settled: () => Promise.allSettled(open) };
}
