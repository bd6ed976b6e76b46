import { lookup } from 'node:dns';
import { request as plainRequest } from 'node:http';
import { request as tlsRequest } from 'node:https';
import type { LookupFunction } from 'node:net';
import { errorMessage } from '../platform/log.ts';
import { addressFault } from './address-rule.ts';
import { signedHeaders, type Message } from './message.ts';

export const POST_DEADLINE_SECONDS = 10;

/** The connection uses the very addresses that were checked, so a name cannot change its answer in between. */
const checkedLookup: LookupFunction = (host, options, done) => {
  lookup(host, options, (error, found, family) => {
    if (error) return done(error, '');
    const addresses = typeof found === 'string' ? [found] : found.map(({ address }) => address);
    const fault = addresses.map(addressFault).find((text) => text !== null);
    done(fault ? new Error(fault) : null, found, family);
  });
};

function statusFault(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  return `The receiver answered ${status}${status >= 300 && status < 400 ? ', and redirects are not followed' : ''}.`;
}

/** Sends the message once. Resolves with what went wrong, or null. The reply's body is never read. */
export function post(url: string, secret: string, message: Message): Promise<string | null> {
  const target = new URL(url);
  const fault = addressFault(target.hostname);
  if (fault) return Promise.resolve(fault);
  const signal = AbortSignal.timeout(POST_DEADLINE_SECONDS * 1000);
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'camfleet',
    ...signedHeaders(message, secret, Date.now()),
  };
  const send = target.protocol === 'https:' ? tlsRequest : plainRequest;
  return new Promise<string | null>((resolve, reject) => {
    send(target, { method: 'POST', headers, signal, lookup: checkedLookup, agent: false }, (reply) => {
      resolve(statusFault(reply.statusCode ?? 0));
      reply.destroy();
    })
      .on('error', reject)
      .end(message.body);
  }).catch((error: unknown) =>
    signal.aborted ? `No answer within ${POST_DEADLINE_SECONDS} s.` : errorMessage(error),
  );
}
