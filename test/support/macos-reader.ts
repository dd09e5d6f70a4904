// A model of how macOS (mDNSResponder 2600) reads a hosts file. It shares no code with the product, and no Mac was run.
import { isIP, SocketAddress } from 'node:net';

const PIECE = /[^\n]{0,1022}\n|[^\n]{1,1023}/g;

/** macOS compares names as DNS does. */
export const dnsName = (name) => name.toLowerCase().replace(/\.$/, '');

const fitsDns = (name) => name.length < 255 && name.split('.').every((label) => /^.{1,63}$/s.test(label));

/** The address records and the alias records of each name. */
function recordsOf(text) {
  const records = new Map();
  const of = (name) => records.get(name) ?? records.set(name, { addresses: new Set(), targets: new Set() }).get(name);
  for (const piece of Buffer.from(text).toString('latin1').match(PIECE) ?? []) {
    const line = piece.replace(/[\r\n]{1,2}$/, '').replace(/^[ \t]+/, '');
    const [address, ...words] = line.split(/[ \t,]+/);
    const family = isIP(address);
    // Only a word that starts with "#" begins a comment.
    const comment = words.findIndex((word) => word.startsWith('#'));
    const [first, ...aliases] = words.slice(0, comment === -1 ? undefined : comment).filter(Boolean);
    if (!family || first === undefined || !fitsDns(dnsName(first))) continue;
    const [bare, zone] = address.split('%');
    const spelled = new SocketAddress({ address: bare, family: `ipv${family}` }).address;
    of(dnsName(first)).addresses.add(zone ? `${spelled}%${zone}` : spelled);
    for (const [index, alias] of aliases.entries()) {
      if ((index > 0 && alias[0] === address[0]) || !fitsDns(dnsName(alias))) break;
      if (dnsName(alias) === dnsName(first)) continue;
      const { targets } = of(dnsName(alias));
      if (targets.has(dnsName(first))) break;
      targets.add(dnsName(first));
    }
  }
  return records;
}

/** As one answer of `askResolvers`. The model does not sort, and a name gets all that any of its records leads to. */
export function askMacos(text, names) {
  const records = recordsOf(text);
  const answerFor = (name) => {
    const reached = new Set([dnsName(name)]);
    for (const each of reached) for (const target of records.get(each)?.targets ?? []) reached.add(target);
    const any = [...new Set([...reached].flatMap((each) => [...(records.get(each)?.addresses ?? [])]))];
    return { any, 4: any.filter((ip) => !ip.includes(':')), 6: any.filter((ip) => ip.includes(':')) };
  };
  return Object.fromEntries(names.map((name) => [name, answerFor(name)]));
}
