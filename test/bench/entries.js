// The nth generated name and address.
const WORDS = ['ads', 'cdn', 'metrics', 'pixel', 'track', 'stats', 'sync'];
const ENDINGS = ['com', 'net', 'org', 'info', 'io'];

export function blockedName(n) {
  const scrambled = (Math.imul(n, 2654435761) >>> 0).toString(36);
  return `${WORDS[n % WORDS.length]}.${scrambled}-site.${ENDINGS[n % ENDINGS.length]}`;
}

export function addressOf(n) {
  return `10.${(n >> 16) & 255}.${(n >> 8) & 255}.${n & 255}`;
}
