import createClient from 'openapi-fetch';
import type { ProblemDocument } from '#contracts';
import type { paths } from './generated/schema.ts';

/** The server said no, or could not be reached (status 0). The message is meant for the user. */
export class ApiError extends Error {
  constructor(readonly problem: ProblemDocument) {
    super(problem.detail);
  }
}

let csrfToken = '';

export function setCsrfToken(token: string): void {
  csrfToken = token;
}

function problem(status: number, detail: string): ApiError {
  return new ApiError({ type: 'about:blank', title: 'Error', status, detail });
}

/** Typed from the server's OpenAPI document. Every refusal is thrown as an `ApiError`. */
export const api = createClient<paths>();

api.use({
  onRequest({ request }) {
    if (request.method !== 'GET') request.headers.set('x-csrf-token', csrfToken);
  },
  async onResponse({ response }) {
    if (response.ok) return;
    if (response.headers.get('content-type')?.includes('problem+json')) {
      throw new ApiError((await response.json()) as ProblemDocument);
    }
    throw problem(response.status, `The server responded with ${response.status} ${response.statusText}.`);
  },
  onError({ request }) {
    return request.signal.aborted ? undefined : problem(0, 'The server cannot be reached.');
  },
});

/** The body of a reply: `await reply(api.GET('/api/v1/cameras'))`. */
export async function reply<Body>(call: Promise<{ data?: Body }>): Promise<Body> {
  return (await call).data as Body;
}
