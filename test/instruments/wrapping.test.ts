import { EventEmitter } from 'node:events';
import { types } from 'node:util';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { Timer } from '../../src/on.js';
import { run } from '../support/app.js';
import { manualClock } from '../support/clock.js';

function setUp() {
  const clock = manualClock();
  const timer = Timer.create({ perf: clock });
  const counts = () => Object.fromEntries([...timer.stats()].map(([name, it]) => [name, it.cnt]));
  return { clock, timer, counts };
}

function constructs(fn) {
  try {
    return Boolean(Reflect.construct(Object, [], fn));
  } catch {
    return false;
  }
}

test.each([
  function ordinary(a, b) {
    return a + b;
  },
  (a) => a,
  async (a) => a,
  function* steps(a) {
    yield a;
  },
  async function* steps(a) {
    yield a;
  },
  function bound() {}.bind(null),
  class Real extends Map {},
])('the wrapper of %s looks like it', (fn) => {
  const looks = (it) => [
    [it.name, it.length, String(it), Object.keys(it)],
    [it.prototype === fn.prototype, Object.getPrototypeOf(it) === Object.getPrototypeOf(fn)],
    [types.isAsyncFunction(it), types.isGeneratorFunction(it), constructs(it)],
  ];
  expect(looks(setUp().timer.wrap(fn))).toEqual(looks(fn));
});

test("a function's members stay live, and `new.target` is the function", () => {
  function Counted() {
    Counted.calls++;
    this.direct = new.target === Counted;
  }
  Counted.calls = 0;
  const Wrapped = setUp().timer.wrap(Counted);
  Wrapped.calls = 10;
  expect([new Wrapped().direct, Wrapped.calls, Counted.calls]).toEqual([true, 11, 11]);
});

describe('wrapAll', () => {
  const define = () =>
    class Cart extends EventEmitter {
      #items = [];
      static Error = class extends Error {};
      static open() {
        return new this();
      }
      get size() {
        return this.#items.length;
      }
      add(item) {
        this.emit('add', this.#items.push(item));
      }
      async total() {
        return this.#items.length;
      }
      *[Symbol.iterator]() {
        yield* this.#items;
      }
    };

  test('times every method of a class, once, and leaves its base alone', async () => {
    const { timer, counts } = setUp();
    const Cart = define();
    const { Error: before } = Cart;
    expect(timer.wrapAll(Cart)).toBe(Cart);
    const { add } = Cart.prototype;
    timer.wrapAll(Cart, 'again');
    const cart = timer.wrapAll(Cart.open());
    cart.add('a');
    new EventEmitter().emit('elsewhere');
    expect([cart.size, await cart.total(), [...cart]]).toEqual([1, 1, ['a']]);
    expect([cart.add, cart.constructor, Cart.Error, Object.keys(Cart.prototype)]).toEqual([
      add,
      Cart,
      before,
      [],
    ]);
    expect(counts()).toEqual({
      'Cart.open': 1,
      'Cart.add': 1,
      'Cart.emit': 1,
      'Cart.total': 1,
      'Cart[Symbol.iterator]': 1,
    });
  });

  test('times one instance alone, which still sees its prototype change', () => {
    const { timer, counts } = setUp();
    const Cart = define();
    const [timed, other] = [timer.wrapAll(new Cart(), 'mine'), new Cart()];
    Cart.prototype.add = () => 'replaced';
    expect([timed.add(), other.add(), Object.keys(timed)]).toEqual([
      'replaced',
      'replaced',
      Object.keys(other),
    ]);
    expect(counts()).toEqual({ 'mine.add': 1 });
  });

  test("names a plain object's methods by their keys, and runs no getter", () => {
    const { timer, counts } = setUp();
    const api = timer.wrapAll({
      get: () => 1,
      get trap() {
        return expect.unreachable();
      },
    });
    expect([api.get(), Reflect.ownKeys(api), counts()]).toEqual([1, ['get', 'trap'], { get: 1 }]);
  });

  test('leaves a frozen object as it is, and the report says so', () => {
    const { timer } = setUp();
    expect(timer.wrapAll(Object.freeze({ get: () => 1 }), 'api').get()).toBe(1);
    expect(String(timer)).toContain('api.get: it cannot be replaced');
  });

  test.each([[null], [{}, 1]])('refuses %j', (...args) => {
    expect(() => setUp().timer.wrapAll(...args)).toThrow(/must be/);
  });
});

describe.each([false, true])('timed, with experimentalDecorators: %s', (experimentalDecorators) => {
  const compile = (source) =>
    ts.transpileModule(`import { report, timer } from 'tickmark'; ${source}`, {
      compilerOptions: { target: 'es2022', module: 'es2022', experimentalDecorators },
    }).outputText;

  const PROGRAM = compile(`
    class Base {
      #rows = 2;
      @timer.timed() async load() { return this.#rows; }
      @timer.timed('custom') save() { return 3; }
      @timer.timed() static open() { return new Sub(); }
    }
    class Sub extends Base {
      @timer.timed() async load() { return (await super.load()) + 10; }
    }
    const sub = Base.open();
    console.log(await sub.load(), sub.save(), sub.load.name, sub.load.constructor.name);
    console.log(JSON.parse(report({ format: 'json' })).map((it) => it.name + ' ' + it.cnt).sort().join());`);

  test.each([
    ['1', 'Base.load 1,Base.open 1,Sub.load 1,custom 1'],
    ['', ''],
  ])('names methods after the class that declares them (AKUKU=%s)', (AKUKU, names) => {
    expect(run(PROGRAM, { AKUKU }).stdout).toBe(`12 3 load AsyncFunction\n${names}\n`);
  });

  test('refuses a field', () => {
    const { stderr } = run(compile('class A { @timer.timed() size = 1; }'), { AKUKU: '1' });
    expect(stderr).toContain('timed() decorates methods, and size is not one');
  });
});
