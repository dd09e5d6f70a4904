import { UNSPECIFIED_IPV4, UNSPECIFIED_IPV6 } from '../../document/syntax/address.ts';

// Older lists block with 127.0.0.1. Nobody has this many names of their own there.
const LOOPBACK_LIST = 50;

/** Tells a blocklist by the addresses of its entries. */
export class BlocklistDetector {
  /** How many names point at 0.0.0.0, and at `::`. */
  blockedIpv4 = 0;
  blockedIpv6 = 0;
  private loopback = 0;

  /** `address` is a key. */
  count(address: string | undefined, names: number): void {
    if (address === UNSPECIFIED_IPV4) this.blockedIpv4 += names;
    else if (address === UNSPECIFIED_IPV6) this.blockedIpv6 += names;
    else if (address === '127.0.0.1') this.loopback += names;
  }

  get isBlocklist(): boolean {
    return this.blockedIpv4 + this.blockedIpv6 > 0 || this.loopback >= LOOPBACK_LIST;
  }
}
