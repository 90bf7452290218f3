const crypto = require('node:crypto');

const ROUNDS = 210_000;

async function derive(password, salt) {
  return crypto.pbkdf2Sync(password.normalize(), salt, ROUNDS, 64, 'sha512');
}

exports.createCredential = async (password) => {
  const salt = crypto.randomBytes(16);
  return { salt, hash: await derive(password, salt) };
};

exports.matches = async (password, { salt, hash }) => {
  return crypto.timingSafeEqual(await derive(password, salt), hash);
};
