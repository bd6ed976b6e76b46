import type { Address } from '../../core/device/address.ts';
import type { Connection } from '../../core/device/system.ts';
import { latin1, latin1Text } from './bytes.ts';

const MAX_HEAD_CHARS = 16 * 1024;

export interface Head {
  firstLine: string;
  /** By lower-case name. Repeated ones are joined with commas. */
  headers: Map<string, string>;
}

export function formatHead(firstLine: string, headers: Record<string, string | undefined>): Uint8Array {
  const fields = Object.entries(headers).flatMap(([name, value]) => (value ? `${name}: ${value}` : []));
  const lines = [firstLine, ...fields];
  if (lines.some((line) => /[\r\n\0]/.test(line))) throw new Error('a header holds a line end');
  return latin1(`${lines.join('\r\n')}\r\n\r\n`);
}

export function hostHeader({ host, port }: Address): string {
  return `${host.includes(':') ? `[${host}]` : host}${port === undefined ? '' : `:${port}`}`;
}

export function statusOf({ firstLine }: Head): number {
  const [, status] = /^HTTP\/1\.\d (\d{3})/.exec(firstLine) ?? [];
  if (!status) throw new Error('the reply is not HTTP');
  return Number(status);
}

/** Reads one HTTP/1.1 message, one character a byte. The caller sets the deadline. */
export class MessageReader {
  /** What has arrived and has not been asked for. */
  rest = '';

  constructor(private readonly connection: Pick<Connection, 'read'>) {}

  async head(): Promise<Head> {
    const firstLine = await this.line();
    const headers = new Map<string, string>();
    let chars = firstLine.length;
    for (let line; (line = await this.line()) !== '';) {
      const colon = line.indexOf(':');
      if ((chars += line.length) > MAX_HEAD_CHARS) throw new Error('the headers are too long');
      if (colon < 1) throw new Error('a header is malformed');
      const name = line.slice(0, colon).toLowerCase();
      const value = line.slice(colon + 1).replace(/^[ \t]+/, '');
      headers.set(name, headers.has(name) ? `${headers.get(name) ?? ''}, ${value}` : value);
    }
    return { firstLine, headers };
  }

  /**
   * Reads all of the body, and keeps at most one byte more than `maxBytes`. `unsized` is what a body with no
   * declared length is: nothing in a request, and all up to the close in a reply.
   */
  async body({ headers }: Head, maxBytes: number, unsized: 'empty' | 'to-the-end'): Promise<string> {
    let body = '';
    const take = async (count: number): Promise<void> => {
      for (let left = count; left > 0;) {
        if (this.rest === '' && !(await this.more(count === Infinity))) return;
        const piece = this.rest.slice(0, left);
        this.rest = this.rest.slice(piece.length);
        body += piece.slice(0, maxBytes + 1 - body.length);
        left -= piece.length;
      }
    };
    const declared = headers.get('content-length');
    if (/chunked/i.test(headers.get('transfer-encoding') ?? '')) {
      for (let size; (size = lengthIn(await this.line(), /^[\da-f]+(?= *(;|$))/i, 16)) > 0;) {
        await take(size);
        await this.line();
      }
      while ((await this.line()) !== '');
    } else if (declared !== undefined) await take(lengthIn(declared, /^\d+(?= *$)/, 10));
    else if (unsized === 'to-the-end') await take(Infinity);
    return body;
  }

  private async line(): Promise<string> {
    while (!this.rest.includes('\n')) {
      if (this.rest.length > MAX_HEAD_CHARS) throw new Error('the headers are too long');
      await this.more(false);
    }
    const line = this.rest.slice(0, this.rest.indexOf('\n'));
    this.rest = this.rest.slice(line.length + 1);
    return line.endsWith('\r') ? line.slice(0, -1) : line;
  }

  private async more(mayEnd: boolean): Promise<boolean> {
    const bytes = await this.connection.read();
    if (!bytes && !mayEnd) throw new Error('the connection was closed');
    if (bytes) this.rest += latin1Text(bytes);
    return bytes !== null;
  }
}

function lengthIn(text: string, digits: RegExp, radix: number): number {
  const length = parseInt(digits.exec(text)?.[0] ?? '', radix);
  if (!Number.isSafeInteger(length)) throw new Error('the length of the body is malformed');
  return length;
}
