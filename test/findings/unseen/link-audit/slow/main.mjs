import { startService } from '../../support/index.cjs';
import { audit } from './audit.mjs';

const site = await startService({
  '/archive': { delay: 260 },
  '/retired': { delay: 10, status: 410 },
  '/guides': { delay: 12 },
});

function samplePage(page) {
  const links = Array.from({ length: 10 }, (_, i) => {
    const n = page * 10 + i;
    const section = n % 11 === 0 ? 'archive' : n % 37 === 0 ? 'retired' : 'guides';
    return `See [topic ${n}](${site.url}/${section}/${n}#top).`;
  });
  return `# Page ${page}\n\n${links.join('\n')}`;
}

const { checked, broken } = await audit(Array.from({ length: 12 }, (_, page) => samplePage(page)));
console.log(`${checked} links checked, ${broken.length} broken`);
site.stop();
