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
    if (!this.grant || Date.now() >= this.renewAt) {
      this.grant = await this.send('/oauth/token', { method: 'POST', body });
      this.renewAt = Date.now() + (this.grant.expires_in - 60) * 1000;
    }
    return { authorization: `Bearer ${this.grant.access_token}`, accept: 'application/json' };
  }

  async parcel(id) {
    const headers = await this.headers();
    return this.send(`/parcels/${encodeURIComponent(id)}`, { headers });
  }
}

module.exports = { CarrierClient };
