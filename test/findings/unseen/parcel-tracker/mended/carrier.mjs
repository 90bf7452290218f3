import { Agent } from 'node:http';
import got from 'got';

export class Carrier {
  constructor(prefixUrl) {
    this.agent = new Agent({ keepAlive: true, maxSockets: 64 });
    this.http = got.extend({
      prefixUrl,
      agent: { http: this.agent },
      headers: { 'user-agent': 'parcel-tracker/2.1' },
    });
  }

  shipment(code) {
    return this.http.get(`shipments/${encodeURIComponent(code)}`).json();
  }

  close() {
    this.agent.destroy();
  }
}
