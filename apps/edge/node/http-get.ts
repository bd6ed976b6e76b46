import { get as getHttp, type IncomingMessage } from 'node:http';
import { get as getHttps } from 'node:https';
import { POLL_LIMITS, type HttpGet } from '../core/input-poller.ts';

export function httpGetFrom(origin: string, deadlineMs = POLL_LIMITS.deadlineMs): HttpGet {
  return async (target, authorization) => {
    const url = new URL(target, origin);
    const options = {
      headers: authorization ? { authorization } : {},
      signal: AbortSignal.timeout(deadlineMs),
    };
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        (url.protocol === 'https:' ? getHttps : getHttp)(url, options, resolve).on('error', reject);
      });
      let body = '';
      for await (const piece of response.setEncoding('latin1')) {
        body += piece as string;
        if (body.length > POLL_LIMITS.bodyBytes) throw new Error('the reply is too long');
      }
      return { status: response.statusCode ?? 0, challenge: response.headers['www-authenticate'], body };
    } catch (error) {
      throw options.signal.aborted ? new Error('no answer in time') : error;
    }
  };
}
