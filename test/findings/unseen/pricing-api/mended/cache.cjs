module.exports = class PriceCache {
  constructor(redis, currencies) {
    this.redis = redis;
    this.currencies = currencies;
  }

  async fetch(id, currency, compute) {
    const key = `price:${id}:${currency}`;
    const cached = await this.redis.get(key);
    if (cached !== null) return Number(cached);
    const cents = compute();
    await this.redis.set(key, cents, 'EX', 3600);
    return cents;
  }

  async invalidate(id) {
    const keys = this.currencies.map((currency) => `price:${id}:${currency}`);
    if (keys.length > 0) await this.redis.del(keys);
  }
};
