// Public lists come in a form for each kind of blocker. These rules cover subdomains or addresses of pages, as no hosts file can.

const SYNTAXES: [RegExp, string][] = [
  [/^(\[Adblock|\[AdGuard|\[uBlock|! *(Title|Version|Homepage|Description):|(@@)?\|\|[\w.*-]+[\^/$])/i, 'Adblock'],
  [/^[\w.,~-]+\.\w+#[@?$]?#\S/, 'Adblock'],
  [/^(address|server|local)=\//, 'dnsmasq'],
  [/^(local-zone|local-data):|^server:\s*$/, 'unbound'],
  [/^\$(TTL|ORIGIN)\s|^\S+\s+(\d+\s+)?(IN\s+)?CNAME\s+\*?\.\s*$/, 'DNS zone (RPZ)'],
  [/^\*?\.[\w.-]+\s*$/, 'wildcard'],
];

/** Says so if a line is in another blocker's syntax. */
export function foreignSyntax(line: string): string | undefined {
  const name = SYNTAXES.find(([pattern]) => pattern.test(line))?.[1];
  return name && `${name} syntax, which a hosts file cannot hold. Use the list's version in hosts format.`;
}

/** The same for the start of a text, by its first rule. */
export function foreignList(text: string): string | undefined {
  return foreignSyntax(/^[ \t]*([^\s#!;].*|! *Title:.*)/m.exec(text)?.[1] ?? '');
}
