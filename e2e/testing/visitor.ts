/** Calls the API as a browser does: it keeps the cookie, and sends the session's CSRF token. */
export function visitorOf(url: string, always: Record<string, string> = {}) {
  const kept = { cookie: '', 'x-csrf-token': '' };
  async function request(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const response = await fetch(`${url}/api/v1/${path}`, {
      method,
      headers: {
        ...kept,
        ...always,
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    const json = response.headers.get('content-type')?.includes('json') ? JSON.parse(text) : undefined;
    kept.cookie = response.headers.get('set-cookie')?.split(';')[0] ?? kept.cookie;
    kept['x-csrf-token'] = json?.csrfToken ?? kept['x-csrf-token'];
    return { status: response.status, headers: response.headers, body: json };
  }
  return {
    kept,
    request,
    signIn: (given: object) => request('POST', 'session', given),
    session: async () => (await request('GET', 'session')).body.session,
  };
}
