import { isGuest } from '../../edition.js';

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
class FieldStamp extends Given {
  #context: unknown;
  #kind: unknown;

  static put(resource: object, context: unknown, kind: unknown): void {
    const stamped = #context in resource ? resource : new FieldStamp(resource);
    stamped.#context = context;
    stamped.#kind = kind;
  }

  static adopt(resource: object, context: unknown): void {
    (#context in resource ? resource : new FieldStamp(resource)).#context = context;
  }

  static contextOf(resource: object): unknown {
    return #context in resource ? resource.#context : undefined;
  }

  static kindOf(resource: object): unknown {
    return #kind in resource ? resource.#kind : undefined;
  }
}

const kept = new WeakMap<object, { context: unknown; kind: unknown }>();

/** A connection may last for days. A field on it would keep a guest alive for as long, with all that it has recorded. */
const MapStamp: Omit<typeof FieldStamp, 'prototype'> = {
  put: (resource, context, kind) => void kept.set(resource, { context, kind }),
  adopt: (resource, context) => MapStamp.put(resource, context, MapStamp.kindOf(resource)),
  contextOf: (resource) => kept.get(resource)?.context,
  kindOf: (resource) => kept.get(resource)?.kind,
};

export const ResourceStamp = isGuest ? MapStamp : FieldStamp;
