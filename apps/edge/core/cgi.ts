/** An HTTP request, as far as the agent reads it. */
export interface CgiRequest {
  method: string;
  /** Path and query, exactly as sent. */
  target: string;
  /** The `Authorization` header, one character a byte. */
  authorization?: string;
  /** The form of a POST. */
  body?: string;
}

export interface CgiResponse {
  status: number;
  /** Plain text. */
  body: string;
  headers?: Record<string, string>;
}

export type CgiHandler = (request: CgiRequest) => CgiResponse;

/** What the CGI commands act on. */
export interface CgiDevice {
  /** Both in the form `0.1.0.2`. */
  versions: { eventManager: string; supportedTask: string };
  /** False if the task folder could not be read. */
  reload(): boolean;
  /** Without it, `exec` is refused. */
  exec?(file: string): CgiResponse;
  syslog(): string;
  parameters(): Record<string, string>;
}

const GETPARAM = /^\/cgi-bin\/(?:admin|operator|viewer|anonymous)\/getparam\.cgi$/;

export function reply(status: number, line: string): CgiResponse {
  return { status, body: `${line}\r\n` };
}

/** Answers a request whose login has been checked. */
export function answerCgi(device: CgiDevice, { method, target, body = '' }: CgiRequest): CgiResponse {
  if (method !== 'GET' && method !== 'POST') {
    return { ...reply(405, 'ERROR: Use GET or POST.'), headers: { Allow: 'GET, POST' } };
  }
  const [path = '', ...query] = target.split('?');
  const form = parseForm(`${query.join('?')}&${body}`);
  if (!form) return reply(400, 'ERROR: The query is not valid percent-encoded UTF-8.');
  if (path === '/cgi-bin/admin/eventtask.cgi') return eventTask(device, form);
  if (path === '/cgi-bin/admin/syslog.cgi') return { status: 200, body: device.syslog() };
  if (GETPARAM.test(path)) return { status: 200, body: getParam(device.parameters(), [...form.keys()]) };
  return reply(404, 'ERROR: Not found.');
}

function parseForm(text: string): Map<string, string> | null {
  const decode = (part: string): string => decodeURIComponent(part.replace(/\+/g, ' '));
  try {
    const pairs = text.split('&').filter((pair) => pair !== '');
    return new Map(
      pairs.map((pair) => {
        const [name = '', ...value] = pair.split('=');
        return [decode(name), decode(value.join('='))];
      }),
    );
  } catch {
    return null;
  }
}

function eventTask(device: CgiDevice, form: Map<string, string>): CgiResponse {
  switch (form.get('method')) {
    case 'getversion': {
      const { eventManager, supportedTask } = device.versions;
      return reply(200, `event manager version: ${eventManager}\r\nsupported task version: ${supportedTask}`);
    }
    case 'reload':
      return device.reload() ? reply(200, 'OK') : reply(500, 'ERROR: Nothing was reloaded. See syslog.cgi.');
    case 'exec':
      return (
        device.exec?.(form.get('file') ?? '') ??
        reply(403, 'ERROR: exec is off. Allow folders with "exec.folders" in the config of the agent.')
      );
    default:
      return reply(400, 'ERROR: method must be getversion, reload or exec.');
  }
}

/** Like a camera: a prefix gives its whole group, and an unknown name an error line in a 200 reply. */
function getParam(parameters: Record<string, string>, names: string[]): string {
  const lines = (names.length > 0 ? names : ['']).map((name) => {
    const group = Object.entries(parameters).filter(
      ([key]) => name === '' || key === name || key.startsWith(`${name}_`),
    );
    const text = group.map(([key, value]) => `${key}='${value.replace(/[\r\n]/g, ' ')}'\r\n`).join('');
    return text || 'ERROR: Invalid command!\n';
  });
  return lines.join('');
}
