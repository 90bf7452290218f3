import { transaction } from './db.mjs';

const RESERVE = 'update co_products set stock = stock - 1 where id = $1 returning cents';
const INSERT = 'insert into co_orders (product_id, cents) values ($1, $2) returning *';

export class Orders {
  constructor(carrierUrl) {
    this.carrierUrl = carrierUrl;
  }

  async quote(postcode) {
    const response = await fetch(`${this.carrierUrl}/quotes?${new URLSearchParams({ postcode })}`);
    return response.json();
  }

  async place({ productId, postcode }) {
    const shipping = await this.quote(postcode);
    return transaction(async (client) => {
      const product = await client.query(RESERVE, [productId]);
      const order = await client.query(INSERT, [productId, product.rows[0].cents + shipping.cents]);
      return order.rows[0];
    });
  }
}
