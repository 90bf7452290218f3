const crypto = require('node:crypto');
const { promisify } = require('node:util');

const ROUNDS = 210_000;
const pbkdf2 = promisify(crypto.pbkdf2);

async function derive(password, salt) {
  return pbkdf2(password.normalize(), salt, ROUNDS, 64, 'sha512');
}

exports.createCredential = async (password) => {
  const salt = crypto.randomBytes(16);
  return { salt, hash: await derive(password, salt) };
};

exports.matches = async (password, { salt, hash }) => {
  return crypto.timingSafeEqual(await derive(password, salt), hash);
};
