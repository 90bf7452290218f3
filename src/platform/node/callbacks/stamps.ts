class Given {
  constructor(object: object) {
    return object;
  }
}

/** A private field on another's object. Unlike a symbol nothing can see it, and it beats a `WeakMap`. */
export class Stamp extends Given {
  #context: unknown;

  constructor(object: object, context: unknown) {
    super(object);
    this.#context = context;
  }

  static put(object: object, context: unknown): void {
    if (#context in object) object.#context = context;
    else if (context !== undefined) new Stamp(object, context);
  }

  static get(object: object): unknown {
    return #context in object ? object.#context : undefined;
  }
}

/** A second such field, for a promise's mark, a resource's type, or the turn that made an immediate. */
export class Note extends Given {
  #note: unknown;

  constructor(object: object, note: unknown) {
    super(object);
    this.#note = note;
  }

  static put(object: object, note: unknown): void {
    if (#note in object) object.#note = note;
    else new Note(object, note);
  }

  static get(object: object): unknown {
    return #note in object ? object.#note : undefined;
  }
}
