import { request as plainRequest } from 'node:http';
import { request as tlsRequest } from 'node:https';
import { checkedLookup, type AddressCheck } from '#camera-client';
import { errorMessage } from '../platform/index.ts';
import { signedHeaders, type Message } from './message.ts';

export const POST_DEADLINE_SECONDS = 10;

function statusFault(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  return `The receiver answered ${status}${status >= 300 && status < 400 ? ', and redirects are not followed' : ''}.`;
}

/** Sends the message once. Resolves with what went wrong, or null. The reply's body is never read. */
export function post(
  url: string,
  secret: string,
  message: Message,
  check: AddressCheck,
): Promise<string | null> {
  const target = new URL(url);
  const signal = AbortSignal.timeout(POST_DEADLINE_SECONDS * 1000);
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'camfleet',
    ...signedHeaders(message, secret, Date.now()),
  };
  const send = target.protocol === 'https:' ? tlsRequest : plainRequest;
  return new Promise<string | null>((resolve, reject) => {
    const lookup = checkedLookup(target.hostname, check);
    send(target, { method: 'POST', headers, signal, lookup, agent: false }, (reply) => {
      resolve(statusFault(reply.statusCode ?? 0));
      reply.destroy();
    })
      .on('error', reject)
      .end(message.body);
  }).catch((error: unknown) =>
    signal.aborted ? `No answer within ${POST_DEADLINE_SECONDS} s.` : errorMessage(error),
  );
}
