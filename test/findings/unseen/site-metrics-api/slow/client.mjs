export function createClient(baseUrl) {
  return {
    async get(path, query) {
      const response = await fetch(`${baseUrl}${path}?${new URLSearchParams(query)}`);
      if (!response.ok) throw new Error(`${path} answered ${response.status}`);
      return response.json();
    },
  };
}
