export class Store {
  #entries = new Map();

  constructor(lifetime) {
    this.lifetime = lifetime;
  }

  remember(key, load) {
    let entry = this.#entries.get(key);
    if (!entry || entry.expires < Date.now()) {
      entry = { value: load(), expires: Date.now() + this.lifetime };
      this.#entries.set(key, entry);
    }
    return structuredClone(entry.value);
  }
}
