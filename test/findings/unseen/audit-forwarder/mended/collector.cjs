const https = require('node:https');

function Collector(url, ca) {
  this.url = url;
  this.agent = new https.Agent({ ca, minVersion: 'TLSv1.2', keepAlive: true });
}

Collector.prototype.send = function send(segment, callback) {
  const options = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    agent: this.agent,
  };
  const request = https.request(`${this.url}/v1/segments`, options, (response) => {
    const { statusCode } = response;
    response.on('end', () => callback(statusCode === 202 ? null : new Error(`Got ${statusCode}`)));
    response.resume();
  });
  request.on('error', callback);
  request.end(JSON.stringify(segment));
};

module.exports = Collector;
