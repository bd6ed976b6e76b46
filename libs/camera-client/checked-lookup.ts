import { lookup } from 'node:dns';
import type { LookupFunction } from 'node:net';

/** Why no connection may go to this IP address, or null if one may. It is given host names too, and passes them. */
export type AddressCheck = (host: string) => string | null;

export class AddressRefused extends Error {
  /** Kept apart from the message, to which `basic-ftp` adds. */
  constructor(readonly fault: string) {
    super(`${fault}.`);
  }
}

/**
 * The `lookup` for a connection to this host. The socket gets only addresses that passed, so a name cannot
 * change its answer after the check. Node looks up no IP address, so that is checked here, and throws.
 */
export function checkedLookup(host: string, check: AddressCheck): LookupFunction {
  const fault = check(host);
  if (fault !== null) throw new AddressRefused(fault);
  return (name, options, done) => {
    lookup(name, { ...options, all: true }, (error, found) => {
      if (error) return done(error, '');
      const allowed = found.filter(({ address }) => check(address) === null);
      const [first] = allowed;
      if (!first) done(new AddressRefused(found.map(({ address }) => check(address)).join('; ')), '');
      else if (options.all) done(null, allowed);
      else done(null, first.address, first.family);
    });
  };
}
