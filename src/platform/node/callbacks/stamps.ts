class Given {
  constructor(object: object) {
    return object;
  }
}

/** A private field on another's object. Unlike a symbol nothing can see it, and it beats a `WeakMap`. */
export class PromiseStamp extends Given {
  readonly #stamp: unknown;

  constructor(promise: object, stamp: unknown) {
    super(promise);
    this.#stamp = stamp;
  }

  static of(promise: object): unknown {
    return #stamp in promise ? promise.#stamp : undefined;
  }
}

/** The same for what calls back. Its kind is its type, or for an immediate what woke the turn that set it. */
export class ResourceStamp extends Given {
  #context: unknown;
  #kind: unknown;

  static put(resource: object, context: unknown, kind: unknown): void {
    const stamped = #context in resource ? resource : new ResourceStamp(resource);
    stamped.#context = context;
    stamped.#kind = kind;
  }

  static adopt(resource: object, context: unknown): void {
    (#context in resource ? resource : new ResourceStamp(resource)).#context = context;
  }

  static contextOf(resource: object): unknown {
    return #context in resource ? resource.#context : undefined;
  }

  static kindOf(resource: object): unknown {
    return #kind in resource ? resource.#kind : undefined;
  }
}
