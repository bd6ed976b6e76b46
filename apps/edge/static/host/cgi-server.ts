import { joinBytes } from '../../core/bytes.ts';
import { reply, type CgiRequest } from '../../core/cgi.ts';
import { CGI_LIMITS, responseHeaders } from '../../core/device/cgi-port.ts';
import type { AnswerCgi, Connection, System } from '../../core/device/system.ts';
import { reasonOf } from '../../core/log.ts';
import { utf8 } from './bytes.ts';
import { lookUp } from './dial.ts';
import { formatHead, MessageReader } from './http-message.ts';
import { after } from './loop.ts';
import { native } from './native.ts';
import { acceptFrom } from './socket.ts';

const PHRASES: Record<number, string> = {
  200: 'OK',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
};

async function readRequest(connection: Connection): Promise<CgiRequest> {
  const reader = new MessageReader(connection);
  const head = await reader.head();
  const [, method, target] = /^([A-Z]+) ([^ ]+) HTTP\/1\.[01]$/.exec(head.firstLine) ?? [];
  if (!method || !target) throw new Error('it is not HTTP');
  if (head.headers.has('expect')) await connection.write(formatHead('HTTP/1.1 100 Continue', {}));
  const body = await reader.body(head, CGI_LIMITS.bodyBytes, 'empty');
  return { method, target, authorization: head.headers.get('authorization'), body };
}

/** One request a connection, as on a camera. */
async function serve(connection: Connection, answer: AnswerCgi): Promise<void> {
  let method = '';
  const response = await readRequest(connection).then(
    (request) => {
      method = request.method;
      return answer(request);
    },
    (error: unknown) => reply(400, `ERROR: The request cannot be read: ${reasonOf(error)}.`),
  );
  const body = utf8(response.body);
  const head = formatHead(`HTTP/1.1 ${response.status} ${PHRASES[response.status] ?? 'Error'}`, {
    ...responseHeaders(response, body.length),
    Connection: 'close',
  });
  await connection.write(method === 'HEAD' ? head : joinBytes([head, body]));
}

export const serveCgi: System['serveCgi'] = async ({ host, port }, answer) => {
  const [address = host] = await lookUp(host);
  const listener = native.listen(address, port);
  const open = new Set<Connection>();
  const stopListening = acceptFrom(listener, (connection) => {
    const end = (): void => {
      cancelDeadline();
      open.delete(connection);
      connection.close();
    };
    const cancelDeadline = after(CGI_LIMITS.deadlineMs, end);
    if (open.add(connection).size > CGI_LIMITS.connections) end();
    else serve(connection, answer).then(end, end);
  });
  return {
    address,
    port: native.localPort(listener),
    close() {
      stopListening();
      open.forEach((connection) => connection.close());
    },
  };
};
