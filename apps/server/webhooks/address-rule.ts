import { BlockList, isIPv6 } from 'node:net';

/** "This network", link-local (where clouds keep their credentials), and multicast and above. */
const REFUSED = new BlockList();
REFUSED.addSubnet('0.0.0.0', 8);
REFUSED.addSubnet('169.254.0.0', 16);
REFUSED.addSubnet('224.0.0.0', 3);
REFUSED.addAddress('::', 'ipv6');
REFUSED.addSubnet('fe80::', 10, 'ipv6');
REFUSED.addSubnet('ff00::', 8, 'ipv6');

/** Why no webhook may go to this IP address, or null if one may. A host name passes: check what it resolves to. */
export function addressFault(host: string): string | null {
  const address = host.replace(/^\[|\]$/g, '');
  return REFUSED.check(address, isIPv6(address) ? 'ipv6' : 'ipv4')
    ? `${address} is a link-local, multicast or reserved address, to which no webhook is sent.`
    : null;
}
