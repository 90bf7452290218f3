import Redis from 'ioredis';

const keyOf = (warehouse) => `stock:${warehouse}`;

export class Inventory {
  constructor(url, warehouses) {
    this.redis = new Redis(url);
    this.warehouses = warehouses;
  }

  async save(levels) {
    for (const { sku, warehouse, quantity } of levels) {
      await this.redis.hset(keyOf(warehouse), sku, quantity);
    }
  }

  count(warehouse) {
    return this.redis.hlen(keyOf(warehouse));
  }

  clear() {
    return this.redis.unlink(this.warehouses.map(keyOf));
  }

  close() {
    return this.redis.quit();
  }
}
