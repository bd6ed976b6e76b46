import { reply, type CgiResponse } from '../cgi.ts';
import { reasonOf } from '../log.ts';
import { errorCode, type AnswerCgi, type CgiServer, type System } from './system.ts';

/** Every runtime's HTTP server keeps to these. It may stop collecting a body once that is too long. */
export const CGI_LIMITS = { bodyBytes: 8 * 1024, connections: 64, deadlineMs: 10_000 };

export function responseHeaders({ headers }: CgiResponse, bodyBytes: number): Record<string, string> {
  return {
    'Content-Type': 'text/plain; charset=utf-8',
    'Content-Length': String(bodyBytes),
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    ...headers,
  };
}

export async function openCgiServer(
  system: System,
  { host, port }: { host: string; port: number },
  handle: AnswerCgi,
): Promise<CgiServer> {
  const answer: AnswerCgi = async (request) =>
    (request.body ?? '').length > CGI_LIMITS.bodyBytes
      ? reply(413, 'ERROR: The request is too large.')
      : handle(request).catch((error: unknown) => reply(500, `ERROR: ${reasonOf(error)}`));
  try {
    return await system.serveCgi({ host, port }, answer);
  } catch (error) {
    const cause = errorCode(error) === 'EADDRINUSE' ? 'the port is already in use' : reasonOf(error);
    throw new Error(`Cannot listen on ${host}:${port}: ${cause}. Change "http" in the config file.`, {
      cause: error,
    });
  }
}
