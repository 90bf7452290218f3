class CarrierClient {
  constructor(base, clientId) {
    this.base = base;
    this.clientId = clientId;
  }

  async send(path, options) {
    const response = await fetch(this.base + path, options);
    if (!response.ok) throw new Error(`carrier answered ${response.status}`);
    return response.json();
  }

  async headers() {
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      client_id: this.clientId,
    });
    const grant = await this.send('/oauth/token', { method: 'POST', body });
    return { authorization: `Bearer ${grant.access_token}`, accept: 'application/json' };
  }

  async parcel(id) {
    const headers = await this.headers();
    return this.send(`/parcels/${encodeURIComponent(id)}`, { headers });
  }
}

module.exports = { CarrierClient };
