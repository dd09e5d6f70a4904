// Where `hostwright setup` puts things. Every version of the package looks here, so these never change.

/** Not below /usr/local, parts of which Homebrew gives to a user. */
export const DIRECTORY = '/opt/hostwright-helper';
/** The one command that the rule allows. */
export const LAUNCHER = `${DIRECTORY}/run`;
/** In sudoers the last match wins, so this sorts late. The manual's hand-written rule is in the file `hostwright`. */
export const RULE = '/etc/sudoers.d/zz-hostwright-setup';

export function policyFile(uid: number): string {
  return `${DIRECTORY}/policy-${uid}.json`;
}
