function freeze(value) {
  if (typeof value === 'object' && value !== null) Object.values(value).forEach(freeze);
  return Object.freeze(value);
}

export class Store {
  #entries = new Map();

  constructor(lifetime) {
    this.lifetime = lifetime;
  }

  remember(key, load) {
    let entry = this.#entries.get(key);
    if (!entry || entry.expires < Date.now()) {
      entry = { value: freeze(load()), expires: Date.now() + this.lifetime };
      this.#entries.set(key, entry);
    }
    return entry.value;
  }
}
