// What the title of a column, or the key of an object, says about its values.

// Within a role the better title comes first. Titles are compared in lower case, without accents or punctuation.
const KNOWN = {
  address: `ansiblehost ipaddress ip ipaddr ipaddresses ips ipadresse adresseip direccionip indirizzoip enderecoip ipadres
    adresip ipadress ipадрес ip地址 ipアドレス`,
  ipv4: 'ipv4address ipv4 ipv4addr ip4 ipv4addresses',
  ipv6: 'ipv6address ipv6 ipv6addr ip6 ipv6addresses',
  plainAddress: 'address addr addresses',
  recordData: 'answer recorddata rdata data content value target server',
  fullName: 'fqdn dnsname dnshostname fullyqualifieddomainname localdnsrecord',
  hostName: `hostname hostnames host hosts computername rechnername nomdhote nombredehost nomehost nomedohost hostnaam
    имяхоста 主机名 ホスト名`,
  label: 'names name nom nombre nome naam namn nazwa имя 名称',
  device: 'device computer server machine node rechner gerat geratename devicename servername machinename nodename',
  domain: 'domain domainname domains dnsdomain dnssuffix zone zonename dnszone domane domaine dominio',
  aliases: 'aliases alias aliasnames cnames',
  enabled: 'enabled active enable isenabled isactive on aktiv aktiviert actif activo habilitado attivo ativo actief',
  disabled: 'disabled disable isdisabled inactive off deleted deaktiviert inaktiv desactive inactif inactivo',
  status: `status state ipstate ipstatus addressstate leasestate leasestatus recordstatus hoststatus devicestatus statut
    etat estado stato zustand`,
  recordType: 'recordtype rrtype rr type',
  comment: `comment comments description descr desc note notes remark remarks kommentar beschreibung bemerkung commentaire
    comentario descripcion descrizione descricao opmerking`,
  tags: 'tags tag',
  id: 'id',
};

export type Role = keyof typeof KNOWN;

const RANKED = new Map(Object.entries(KNOWN).map(([role, titles]) => [role, titles.split(/\s+/).map(titleKey)]));

// These name something other than the row's own machine, or say something about its address.
const OF_ANOTHER =
  /\b(gateway|gw|router|mask|netmask|subnet|prefix|network|range|pool|scope|dns|dhcp|nat|proxy|mac|type|version|state|status|count|id|use|has|is|enabled?|mode|user|owner|first|last|contact|site|vendor|file|group)\b/;

export function titleKey(title: string): string {
  return title
    .slice(0, 80)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, '');
}

/** The positions of the best title of a role: several if it is repeated. */
export function titled(keys: readonly string[], role: Role): number[] {
  const best = RANKED.get(role)?.find((title) => keys.includes(title));
  return keys.flatMap((key, at) => (key === best ? at : []));
}

/** Whether a line is the title of a column of names, and no name itself. */
export function titlesNames(line: string): boolean {
  const roles: Role[] = ['fullName', 'hostName', 'label', 'domain'];
  return /^[^#.]+$/.test(line) && roles.some((role) => titled([titleKey(line)], role).length > 0);
}

/** For a title that is not known, such as "Management IP" or "VM name". */
export function resembles(title: string): 'address' | 'ipv4' | 'ipv6' | 'name' | undefined {
  if (title.length > 40 || /[,;|\t]/.test(title)) return undefined;
  const words = title
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ');
  if (OF_ANOTHER.test(words)) return undefined;
  if (/\bip ?v?4(address)?\b/.test(words)) return 'ipv4';
  if (/\bip ?v?6(address)?\b/.test(words)) return 'ipv6';
  if (/\bip(s|\d|addr|address)?\b/.test(words)) return 'address';
  return /\b(host ?name|fqdn|(device|server|machine|computer|node|vm|instance|client|system|asset|record) ?name)\b/.test(
    words,
  )
    ? 'name'
    : undefined;
}
