import { parseAddress } from '../../core/device/address.ts';
import { within } from '../../core/device/deadline.ts';
import { POLL_LIMITS, type HttpGet } from '../../core/input-poller.ts';
import { Dial } from './dial.ts';
import { formatHead, hostHeader, MessageReader, statusOf } from './http-message.ts';
import { after } from './loop.ts';

export function httpGetFrom(origin: string): HttpGet {
  const address = parseAddress(origin);
  const get = async (dial: Dial, ...[target, authorization]: Parameters<HttpGet>): ReturnType<HttpGet> => {
    if (!address) throw new Error('its address is not a URL');
    const connection = await dial.open(address);
    const headers = { Host: hostHeader(address), Authorization: authorization, Connection: 'close' };
    await connection.write(formatHead(`GET ${target} HTTP/1.1`, headers));
    const reader = new MessageReader(connection);
    const head = await reader.head();
    const status = statusOf(head);
    const body = await reader.body(head, POLL_LIMITS.bodyBytes, 'to-the-end');
    if (body.length > POLL_LIMITS.bodyBytes) throw new Error('the reply is too long');
    return { status, challenge: head.headers.get('www-authenticate'), body };
  };
  return (target, authorization) => {
    const dial = new Dial();
    return within({ after }, POLL_LIMITS.deadlineMs, get(dial, target, authorization)).finally(() =>
      dial.close(),
    );
  };
}
