import Hapi from '@hapi/hapi';
import { runLoad } from '../../support/index.cjs';
import { Store } from './store.mjs';

const LOCALES = ['de', 'en', 'fr'];
const store = new Store(60_000);

function loadBundle(locale) {
  const bundle = {};
  for (let n = 1; n <= 8000; n++) {
    bundle[`label${n}`] = { text: `${locale} label ${n} for {name}`, tags: ['web', 'mobile'] };
  }
  return bundle;
}

function translate(request) {
  const { locale, key } = request.params;
  const bundle = store.remember(locale, () => loadBundle(locale));
  return { text: bundle[key].text.replace('{name}', request.query.name) };
}

function negotiate(request) {
  const wanted = request.query.accept.split(',');
  return { locale: wanted.find((locale) => LOCALES.includes(locale)) ?? 'en' };
}

const server = Hapi.server({ host: '127.0.0.1', port: 0 });
server.route([
  { method: 'GET', path: '/locales', handler: () => LOCALES },
  { method: 'GET', path: '/negotiate', handler: negotiate },
  { method: 'GET', path: '/messages/{locale}/{key}', handler: translate },
]);
await server.start();
await runLoad(server.info.port, [
  { path: '/locales', pause: 60 },
  { path: '/negotiate?accept=nl,fr' },
  { path: '/messages/de/label{n}?name=Ada', range: 8000, clients: 4 },
]);
await server.stop();
