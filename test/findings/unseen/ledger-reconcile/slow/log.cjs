const { basename } = require('node:path');

const LEVELS = { debug: 10, info: 20 };
const threshold = LEVELS.info;

function origin() {
  const frame = new Error().stack.split('\n')[3];
  return basename(frame).replace(')', '');
}

function publish(entry) {
  if (LEVELS[entry.level] >= threshold) console.log(JSON.stringify(entry));
}

function method(level) {
  return (message, fields) => {
    publish({ level, time: Date.now(), source: origin(), message, ...fields });
  };
}

module.exports = { debug: method('debug'), info: method('info') };
