import type { IncomingMessage } from 'node:http';
import type { ProblemDocument } from '#contracts';
import { UsageError } from './exit.ts';
import { hintsForProblem } from './hints.ts';
import { certificateCure, httpRequest } from './http-request.ts';
import { localServers } from './local-servers.ts';

const DEFAULT_URL = 'http://127.0.0.1:8080';
const DEADLINE_MS = 300_000;

type Query = Record<string, string | number | boolean | undefined>;

/** The server said no. */
export class ApiError extends Error {
  constructor(readonly problem: ProblemDocument) {
    super([problem.detail, ...hintsForProblem(problem)].join(' '));
  }
}

export class ServerUnreachable extends Error {}

/** Builds a path in which every inserted value stays one segment: route`cameras/${name}`. */
export function route(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

function originOf(url: string): string {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
    throw new UsageError(`CAMFLEET_URL must be a URL such as ${DEFAULT_URL}.`);
  }
  return new URL(url).origin.replace('//localhost:', '//127.0.0.1:');
}

/** The HTTP API. Paths are relative to `/api/v1/`. */
export class Api {
  constructor(
    readonly url: string,
    private readonly token: string | undefined,
    private readonly certificateFile?: string,
  ) {}

  /** The environment's server, or else the one that runs here. A local token goes to its own server only. */
  static connect(): Api {
    const [url, token] = [process.env.CAMFLEET_URL, process.env.CAMFLEET_TOKEN].map((value) =>
      value === '' ? undefined : value,
    );
    const origin = url === undefined ? undefined : originOf(url);
    const running = localServers().filter((server) => origin === undefined || server.url === origin);
    if (url === undefined && running.length > 1) {
      const urls = running.map((server) => server.url).join(', ');
      throw new UsageError(`Several servers run on this machine (${urls}). Choose one with CAMFLEET_URL.`);
    }
    return new Api(
      url?.replace(/\/+$/, '') ?? running[0]?.url ?? DEFAULT_URL,
      token ?? running[0]?.token,
      running[0]?.certificateFile,
    );
  }

  get<Reply>(path: string, query?: Query): Promise<Reply> {
    return this.json('GET', path, undefined, query);
  }

  post<Reply>(path: string, body?: unknown): Promise<Reply> {
    return this.json('POST', path, body);
  }

  async json<Reply>(method: string, path: string, body?: unknown, query?: Query): Promise<Reply> {
    const response = await this.send(method, path, body, query);
    const text = (await this.read(response)).toString();
    if (response.statusCode === 204) return undefined as Reply;
    if (!response.headers['content-type']?.includes('json')) {
      throw new Error(`${this.url} does not answer as camfleet does. Check CAMFLEET_URL.`);
    }
    return JSON.parse(text) as Reply;
  }

  /** A reply of any length. It has no deadline as a whole; five minutes of silence end it. */
  download(path: string, query: Query): Promise<IncomingMessage> {
    return this.send('GET', path, undefined, query, null);
  }

  async read(response: IncomingMessage): Promise<Buffer> {
    const chunks = await response.toArray().catch((error: unknown) => this.unreachable(error));
    return Buffer.concat(chunks as Buffer[]);
  }

  /** Resolves only with a reply of success. */
  async send(
    method: string,
    path: string,
    body?: unknown,
    query: Query = {},
    signal: AbortSignal | null = AbortSignal.timeout(DEADLINE_MS),
  ): Promise<IncomingMessage> {
    const url = new URL(`${this.url}/api/v1/${path}`);
    for (const [key, value] of Object.entries(query)) {
      if (value !== undefined) url.searchParams.set(key, String(value));
    }
    const response = await httpRequest(
      url,
      {
        method,
        headers: {
          ...(this.token !== undefined && { authorization: `Bearer ${this.token}` }),
          ...(body !== undefined && { 'content-type': 'application/json' }),
        },
        body: body === undefined ? undefined : JSON.stringify(body),
        signal: signal ?? undefined,
      },
      this.certificateFile,
    ).catch((error: unknown) => this.unreachable(error));
    const { statusCode = 0, statusMessage = '' } = response;
    if (statusCode >= 200 && statusCode < 300) return response;

    if (!response.headers['content-type']?.includes('problem+json')) {
      response.destroy();
      throw new Error(`${this.url} answered ${statusCode} ${statusMessage}. Check CAMFLEET_URL.`);
    }
    const problem = JSON.parse((await this.read(response)).toString()) as ProblemDocument;
    if (statusCode === 401) {
      problem.detail = `${this.token === undefined ? `${this.url} needs a token.` : problem.detail} Set CAMFLEET_TOKEN.`;
    }
    throw new ApiError(problem);
  }

  private unreachable(error: unknown): never {
    if (error instanceof UsageError) throw error;
    const root = error instanceof Error && error.cause instanceof Error ? error.cause : error;
    const { code, message } = root as { code?: unknown; message: string };
    const cause = typeof code === 'string' ? code : message;
    const cure =
      certificateCure(cause) ?? 'Start it with "npm start" or "camfleet serve", or set CAMFLEET_URL.';
    throw new ServerUnreachable(`Cannot reach the server at ${this.url} (${cause}). ${cure}`, {
      cause: error,
    });
  }
}
