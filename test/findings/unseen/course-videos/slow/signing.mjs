import crypto from 'node:crypto';

const pair = crypto.generateKeyPairSync('ec', { namedCurve: 'P-256' });
const settings = {
  keyId: 'media-1',
  privateKey: pair.privateKey.export({ type: 'pkcs8', format: 'pem' }),
};

export function signedPath(path, expires) {
  const policy = Buffer.from(`${path}\n${expires}`);
  const signature = crypto.sign('sha256', policy, settings.privateKey).toString('base64url');
  return `${path}?${new URLSearchParams({ expires, key: settings.keyId, signature })}`;
}
