const { createHash } = require('node:crypto');
const fs = require('node:fs/promises');
const path = require('node:path');
const Bluebird = require('bluebird');

function put(url, body) {
  return fetch(url, { method: 'PUT', body }).then((response) => {
    if (!response.ok) throw new Error(`${url} answered ${response.status}`);
    return response.json();
  });
}

function upload(file, shopUrl) {
  return fs.readFile(file).then((content) => {
    const digest = createHash('sha256').update(content).digest('hex');
    return put(`${shopUrl}/assets/${digest}`, content).then(() => [path.basename(file), digest]);
  });
}

module.exports = function publish(directory, shopUrl) {
  return Bluebird.resolve(fs.readdir(directory))
    .mapSeries((name) => upload(path.join(directory, name), shopUrl))
    .then((assets) => put(`${shopUrl}/manifest`, JSON.stringify(Object.fromEntries(assets))));
};
