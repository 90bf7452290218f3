import { signedPath } from './signing.mjs';

export function buildPlaylist(lesson, segments) {
  const expires = Math.floor(Date.now() / 1000) + 3600;
  const lines = ['#EXTM3U', '#EXT-X-TARGETDURATION:6'];
  for (let index = 0; index < segments; index++) {
    lines.push('#EXTINF:6.0,', signedPath(`/media/${lesson}/${index}.ts`, expires));
  }
  lines.push('#EXT-X-ENDLIST');
  return lines.join('\n');
}
