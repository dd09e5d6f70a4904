import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkEntry } from '../../src/document/calls.ts';
import { hostsLine } from '../../src/document/list/text.ts';
import { readRows } from '../../src/formats/read.ts';

function read(input, columns, format = typeof input === 'string' ? undefined : 'json', ip = undefined) {
  const text = typeof input === 'string' ? input : JSON.stringify(input, null, 1);
  const { good, bad, notes, meantEmpty } = readRows(Buffer.from(text), format, checkEntry, { columns, ip });
  return { lines: good.map((entry) => hostsLine(entry).trim()), bad, said: notes.join('\n'), meantEmpty };
}

const A = '10.0.0.5 a.test';
const OFF = '# 10.0.0.6 b.test';

// biome-ignore format: a case a line
test.each([
  ['a row number', '#,IP Address,Hostname\n1,10.0.0.5,a.test\n#2,10.0.0.6,b.test\n', [A, '10.0.0.6 b.test'], /Ignored "#"/],
  ['a commented header', '# ip,hostname,enabled\n10.0.0.5,a.test,true\n10.0.0.6,b.test,false\n', [A, OFF], /Switched off by "enabled": line 3/],
  ['a comment that looks like a header', '# ip, name, and more\nname,ip\na.test,10.0.0.5\n', [A]],
  ['a row that is commented out', 'site,ip,host\nx,10.0.0.5,a.test\n#x,10.0.0.6,b.test\n', [A], /commented out with #: line 3/],
  ['both families', 'Hostname,IP,IPv6\na.test,10.0.0.5,fd00::5\nb.test,n/a,fd00::6\n', [A, 'fd00::5 a.test', 'fd00::6 b.test']],
  ['both families under other titles', 'Name,Management IP,IPv6\na.test,10.0.0.5,fd00::5\n', [A, 'fd00::5 a.test']],
  ['one object with a list inside', { ip: '10.0.0.5', host: 'a.test', ports: [{ ip: '10.0.0.6', name: 'eth0' }] }, [A], /Ignored "ports"/],
  ['a street beside an IP', 'Host,Address,IP\na.test,1 High St,10.0.0.5\n', [A], /Ignored "Address"/],
  ['a gateway beside an IP', 'VM Name,Gateway IP,Mgmt IP\na.test,10.0.0.1,10.0.0.5\n', [A], /name from "VM Name"; address from "Mgmt IP". Ignored "Gateway IP"/],
  ['a name and its domain', 'Name,Domain,IP\na,test,10.0.0.5\na.test,test,10.0.0.5\na,,10.0.0.5\n', [A, A, '10.0.0.5 a']],
  ['a short and a full name', 'Hostname,FQDN,IP\na,a.test.,10.0.0.5\n', [`${A} a`], /final dot/],
  ['several names', 'ip,hostname\n10.0.0.5,a.test a\n', [`${A} a`]],
  ['several short names', 'ip,hostname\n10.0.0.5,web db\n10.0.0.6,WEB01 WEB02\n', ['10.0.0.5 web db', '10.0.0.6 WEB01 WEB02'], /words under "hostname" for several names: 2 rows/],
  ['several names with no header', '10.0.0.5,web db\n', ['10.0.0.5 web db']],
  ['several names under Name', 'ip,name\n10.0.0.5,web;db\n10.0.0.5,web1 web2\n10.0.0.5,NAS nas.test\n', ['10.0.0.5 web db', '10.0.0.5 web1 web2', '10.0.0.5 NAS nas.test']],
  ['a label beside its full name', [{ name: 'A', domain: 'a.test', ip: '10.0.0.5' }], [A], /for the full name/],
  ['an unknown status', 'ip,host,status\n10.0.0.5,a.test,pending\n10.0.0.6,b.test,Suspended\n', [A, OFF], /Kept on, since "pending" under "status" is no known state: line 2/],
  ['a status that is an object', [{ ip: '10.0.0.5', host: 'a.test', status: { no: 1 } }], [A], /Kept on/],
  ['a word for no address', 'host,ipv4,ipv6\na.test,10.0.0.5,none\n', [A]],
  ['Kea, where state 0 is in use', 'address,valid_lifetime,fqdn_fwd,hostname,state\n10.0.0.5,3600,0,a.test.,0\n10.0.0.6,3600,0,b.test,1\n', [A, OFF]],
  ['a comment with no header', '10.0.0.5,a.test,free\n', [`${A} # free`]],
  ['a wrapped title', '"IP\nAddress",Host\n10.0.0.5,a.test\n', [A]],
  ['invisible characters', 'ip,host\n\u200b10.0.0.5,a.test\u200b\n', [A]],
  ['NetBox', 'IP Address,VRF,Status,Role,Tenant,Assigned,DNS Name,Description\n10.0.0.5/24,,Active,,,True,a.test,\n10.0.0.6/24,,Deprecated,,,,b.test,\n', [A, OFF]],
  ["NetBox's API", { count: 9, next: 'https://netbox.test/?offset=1', results: [{ id: 1, address: '10.0.0.5/24', status: { value: 'active' }, dns_name: 'a.test', tags: [{ name: 'x' }] }] }, [A], /one page of a longer list/],
  ["NetBox's devices", { results: [{ name: 'a.test', primary_ip: { address: 'fd00::5/64' }, primary_ip4: { address: '10.0.0.5/24' }, primary_ip6: { address: 'fd00::5/64' } }] }, [A, 'fd00::5 a.test']],
  ['phpIPAM', 'ip address,ip state,description,hostname,mac,owner,device\n10.0.0.5,Used,,a.test,,,sw1\n10.0.0.6,Offline,,b.test,,,sw1\n', [A, OFF]],
  ['pfSense', { code: 200, data: [{ host: 'a', domain: 'test', ip: ['10.0.0.5'], descr: 'x', aliases: [{ host: 'w', domain: 'test' }] }] }, [`${A} w.test # x`]],
  ['OPNsense', { rows: [{ enabled: '0', hostname: 'b', domain: 'test', rr: 'A (IPv4 address)', server: '10.0.0.6' }, { enabled: '1', hostname: 'm', domain: 'test', rr: 'MX (Mail server)', server: '' }], total: 2 }, [OFF], /Left out MX/],
  ['Pi-hole 5', { data: [['a.test', '10.0.0.5']] }, [A]],
  ['Pi-hole 6', { config: { dns: { upstreams: ['10.0.0.1'], port: 53, hosts: [A] } }, took: 0.1 }, [A], /from "config.dns.hosts"/],
  ['AdGuard Home', [{ domain: 'a.test', answer: '10.0.0.5' }, { domain: 'b.test', answer: '10.0.0.6', enabled: false }], [A, OFF]],
  ['UniFi', { meta: { rc: 'ok' }, data: [{ name: "Jo's NAS", hostname: 'a.test', use_fixedip: true, fixed_ip: '10.0.0.5' }] }, [A]],
  ['Windows DNS', 'Name\tType\tData\tTimestamp\n(same as parent folder)\tName Server (NS)\tdc.test.\tstatic\na\tHost (A)\t10.0.0.5\tstatic\nw\tAlias (CNAME)\ta.test.\tstatic\n', ['10.0.0.5 a'], /Left out CNAME/],
  ['Windows DHCP', '#TYPE Lease\n"IPAddress","ScopeId","AddressState","HostName"\n"10.0.0.5","10.0.0.0","ActiveReservation","a.test"\n"10.0.0.6","10.0.0.0","Expired","b.test"\n', [A, OFF]],
  ['Angry IP Scanner', 'IP,Ping,Hostname,Ports\n10.0.0.5,2 ms,a.test,[n/s]\n', [A]],
  ['hostctl', [{ Profile: 'q', Status: 'off', IP: '10.0.0.6', Host: 'b.test' }], [OFF], /Ignored "Profile"/],
  ["hostctl's table", '+---+\n| PROFILE | STATUS | IP | DOMAIN |\n+---+\n| p | on | 10.0.0.5 | a.test |\n+---+\n', [A]],
  ['Terraform', { hosts: { sensitive: false, type: ['map', 'string'], value: { 'a.test': '10.0.0.5' } } }, [A], /"hosts.value"/],
  ['Ansible', { _meta: { hostvars: { 'a.test': { ansible_host: '10.0.0.5' } } }, all: { children: ['web'] }, web: { hosts: ['a.test'] } }, [A]],
  ['a map of addresses', { '10.0.0.5': ['a.test', 'a'] }, [`${A} a`]],
  ['a map with a repeated key', '{"a.test":"10.0.0.5","a.test":"fd00::5"}', [A, 'fd00::5 a.test']],
  ['a map with short names', { server: '10.0.0.5', nas: ['10.0.0.6'] }, ['10.0.0.5 server', '10.0.0.6 nas']],
  ["phpIPAM's API", { code: 200, data: [{ subnetId: 3, is_gateway: 0, ip: '10.0.0.5', hostname: 'a.test', tag: 2 }, { subnetId: '3', is_gateway: '0', ip: '10.0.0.6', hostname: 'b.test', tag: '1' }, { subnetId: '3', is_gateway: '0', ip: '10.0.0.6', hostname: 'b.test', state: '1' }] }, [A, OFF, OFF]],
  ["UniFi's switches", [{ hostname: 'a.test', use_fixedip: true, fixed_ip: '10.0.0.5', local_dns_record: 'old.test', local_dns_record_enabled: false }, { local_dns_record: 'b.test', local_dns_record_enabled: true, use_fixedip: false, fixed_ip: '10.0.0.6' }], [A, OFF], /Left out a "local_dns_record" that is switched off/],
  ["Ansible's other variables", { _meta: { hostvars: { 'a.test': { name: 'nginx', ip: '10.9.9.9', ansible_host: { __ansible_unsafe: '10.0.0.5' } } } } }, [A], /Ignored "name", "ip"/],
  ["PowerShell's wrapped array", [{ Name: 'a.test', IPAddresses: { value: ['10.0.0.5', 'fd00::5'], Count: 2 } }], [A, 'fd00::5 a.test']],
  ['one page, by its total', { rows: [{ ip: '10.0.0.5', host: 'a.test' }], rowCount: 1, total: 30 }, [A], /one page of a longer list: it has 1 of 30/],
  ['all pages', { rows: [{ ip: '10.0.0.5', host: 'a.test' }], total: 1 }, [A], /"total".\nRead the/],
  ['the empty cells of a database', 'ip,host,domain,aliases\n10.0.0.5,a.test,,NULL\n10.0.0.6,b,None,\\N\n', [A, '10.0.0.6 b']],
  ['records, by their TTL', 'Name,Type,TTL,IP,Zone\na.test.,A,60,10.0.0.5,test\nb.eu,A,60,10.0.0.6,test\nw,CNAME,60,a,test\n', [A, '10.0.0.6 b.eu.test'], /Left out CNAME/],
  ['a final dot under Hostname', 'ip,hostname\n10.0.0.5,a.test.\n', [`${A}.`], /Kept a final dot/],
  ['a row above the header', 'Lab\n10.0.0.6,b.test\nip,host\n10.0.0.5,a.test\n', [A], /above the header row: line 2/],
  ['a last row that breaks off', 'ip,host,enabled\n10.0.0.5,a.test,yes\n10.0.0.6,b.te', [A, '10.0.0.6 b.te'], /may be cut short: line 3/],
  ['German Excel', 'Rechnername;IP-Adresse;Aktiv\na.test;="10.0.0.5";WAHR\nb.test;10.0.0.6;FALSCH\n', [A, OFF]],
  ['French Excel', "Nom d'hôte;Adresse IP;Actif\nb.test;10.0.0.6;FAUX\n", [OFF]],
])('%s', (_, input, lines, said = /address from/) => {
  expect(read(input)).toMatchObject({ lines, bad: [], said: expect.stringMatching(said) });
});

test.each([
  ['a display name', 'Name,IP\nOffice Printer 2,10.0.0.5\n', /"Office Printer 2" is not a host name/],
  ['a display name under Hostname', 'Hostname,IP\nLiving Room,10.0.0.5\n', /"Living Room"/],
  ['plain words under Name', 'Name,IP\nliving room,10.0.0.5\n', /"living room"/],
  ['a numbered machine', 'Hostname,IP\nprinter 2,10.0.0.5\n', /"printer 2"/],
  ['a bare name', ['a.test'], /--ip/],
  ['a display name as an alias', 'Host,IP,Alias\na.test,10.0.0.5,Office Printer\n', /"Office Printer"/],
  ['a row number with no header', '1,10.0.0.5,a.test\n', /"1" is not a host name/],
  ['a state with no header', '10.0.0.5,a.test,false\n', /Add a row of titles/],
  ['an unknown state', 'ip,host,enabled\n10.0.0.5,a.test,pending\n', /"pending".*--column state=/],
  ['a network', 'ip,host\n10.0.0.0/24,lan.test\n', /range/],
  ['a number', 'ip;host\n192168100200;a.test\n', /spreadsheet made a number/],
  ['a placeholder', 'IP,Ping,Hostname\n10.0.0.5,[n/a],[n/s]\n', /no host name/],
  ["a database's NULL", 'ip,host\n10.0.0.5,NULL\n', /no host name/],
  ['a domain with no name', 'Name,Domain,IP\n,corp.test,10.0.0.5\n', /no host name/],
  ['an address alone', { ip: '10.0.0.5' }, /no host name/],
  ['two keys for one field', [{ name: 'a', public_ip: '10.0.0.5', private_ip: '10.0.0.6' }], /could be "public_ip"/],
])('%s is a bad row', (_, input, message) => {
  expect(read(input)).toMatchObject({ lines: [], bad: [{ message: expect.stringMatching(message) }] });
});

const TWO_ADDRESSES = 'Name,Public IP,Private IP,State\na.test,10.9.9.9,10.0.0.5,Ohio\n';
const TWO_LISTS = { old: [{ ip: '10.0.0.6', host: 'b.test' }], new: [{ ip: '10.0.0.5', host: 'a.test' }] };

test.each([
  ['two address columns', TWO_ADDRESSES, /"Public IP" \(column 2\) or "Private IP" \(column 3\)/],
  ['a repeated title', 'ip,host,ip\n10.0.0.5,a.test,10.0.0.6\n', /column 1.*column 3/],
  ['two tables', 'ip,host,note\n10.0.0.5,a.test,x\nip,note,host\n10.0.0.6,old,b.test\n', /Line 3 starts another table/],
  ['two lists', TWO_LISTS, /"old", "new"/],
  ["an API's error", { detail: 'Invalid token' }, /no entries.*"detail"/],
  ['SwitchHosts', { list: [{ title: 'dev', content: `${A}\n`, on: true }], version: [3] }, /SwitchHosts/],
  ['a web page', '\n<!DOCTYPE html>\n<title>Sign in</title>\n10.0.0.5 a.test\n', /web page/],
  ['a web page below a warning', 'Warning: x\n<html>\n10.0.0.5 a.test\n', /web page/],
  ['XML', '<?xml version="1.0"?>\n<pfsense></pfsense>', /XML/],
])('%s: refused whole', (_, input, message) => {
  expect(() => read(input)).toThrow(message);
});

test('the user settles what the titles do not', () => {
  expect(read(TWO_ADDRESSES, ['address=private ip', 'state=']).lines).toEqual([A]);
  expect(read('1,x,a.test,10.0.0.5\n', ['address=4', 'name=3']).lines).toEqual([A]);
  expect(read('Wo;Was\n10.0.0.5;a.test\n', ['address=Wo', 'name=Was']).lines).toEqual([A]);
  expect(read(TWO_LISTS, ['list=new']).lines).toEqual([A]);
  expect(() => read(TWO_ADDRESSES, ['address=Privat'], 'csv')).toThrow(/No column is titled "Privat"/);
  expect(() => read(TWO_ADDRESSES, ['adress=2'])).toThrow(/FIELD=TITLE/);
});

test.each([
  ['name=FQDN', 'IP,FQDN,Hostname\n10.0.0.5,a.test.,x\n', [A]],
  ['address=Value', 'Name,Type,Value\na.test.,A,10.0.0.5\nb.test.,TXT,10.0.0.6\n', [A]],
  ['address=value', '{"a.test":{"type":"string","value":"10.0.0.5"}}', [A]],
  ['state=Status', 'IP,Host,Status\n10.0.0.5,a.test,pending\n', [A]],
  ['state=Retired', 'IP,Host,Retired\n10.0.0.5,a.test,no\n10.0.0.6,b.test,yes\n', [A, OFF]],
])('a chosen column means what its title says: %s', (column, input, lines) => {
  expect(read(input, [column])).toMatchObject({ lines, bad: [] });
});

test("Tailscale's peers can be chosen, although the whole looks like a map", () => {
  const node = (name, ip) => ({ HostName: 'A Mac', DNSName: name, TailscaleIPs: [ip], AllowedIPs: [], Active: false });
  const status = { Self: node('me.test.', '10.0.0.1'), Peer: { 'nodekey:1': node('a.test.', '10.0.0.5') } };
  expect(read(status, ['list=Peer', 'address=TailscaleIPs', 'name=DNSName', 'state=']).lines).toEqual([A]);
});

test('a name that Pi-hole allows is not blocked', () => {
  const domains = ['deny', 'allow'].map((type) => ({ domain: `${type}.test`, type, kind: 'exact' }));
  expect(read({ domains }, undefined, 'json', '0.0.0.0')).toMatchObject({
    lines: ['0.0.0.0 deny.test'],
    bad: [{ message: expect.stringMatching(/"allow"/) }],
  });
  expect(read({ domains }, undefined, 'json', '10.0.0.5').bad).toEqual([]);
});

test.each([
  ['one column', 'Domain\na.test\n', 'csv'],
  ['one column with no title', '"a.test"\n', 'csv'],
  ['several columns', 'Blocked sites\n\nAdded;Domain;Source\n2026-01-02;a.test;feed.test\n'],
  ['a commented header', '#domain,source\na.test,feed.test\n'],
  ['a ranking', '1,a.test\n'],
  ['an empty address', 'ip,host\n,a.test\n'],
  ['strings', ['a.test']],
  ['objects', [{ domain: 'a.test', added: 1 }]],
  ['a wrapper', { version: 2, blocked: ['a.test'] }],
  ['wrapped objects', { data: [{ domain: 'a.test' }] }],
])('names with no address take the given one: %s', (_, input, format) => {
  expect(read(input, undefined, format, '10.0.0.5')).toMatchObject({ lines: [A], bad: [] });
});

test('names with no address are not guessed at', () => {
  expect(() => read('domain\na.test\n', undefined, 'csv')).toThrow(/--ip/);
  expect(() => read('a.test,b.test\n', undefined, 'csv', '::')).toThrow(/--column name=NUMBER/);
  expect(() => read({ allow: ['a.test'], deny: ['b.test'] }, undefined, 'json', '::')).toThrow(/"allow", "deny"/);
});

test('only a bare [] is meant to be empty', () => {
  expect(['[ ]', '{"data":[]}', 'ip,host\n'].map((text) => read(text).meantEmpty)).toEqual([true, false, false]);
});

test('any JSON in an ignored key leaves the entries as they are', () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 4 }), fc.constantFrom(0, 2), (extra, indent) => {
    const text = JSON.stringify([{ extra, ip: '10.0.0.5', host: 'a.test' }], null, indent);
    expect(read(text.replace('"ip"', '/* "] */ "ip"')).lines).toEqual([A]);
  });
  fc.assert(property, { seed: 15, numRuns: 200 });
});
