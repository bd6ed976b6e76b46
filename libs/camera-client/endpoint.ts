import type { LookupFunction } from 'node:net';
import type { CameraAccess, Pins } from './access.ts';
import { CameraError, type CameraErrorCode } from './camera-error.ts';
import { AddressRefused, checkedLookup } from './checked-lookup.ts';

export type Protocol = 'http' | 'https' | 'ftp' | 'ftps' | 'sftp';

interface Details {
  /** What the camera said. It is shortened, and cleared of control characters and of the password. */
  answer?: string;
  advice?: string;
  transient?: boolean;
}

const MAX_ANSWER_LENGTH = 200;

const NO_ROUTE: Record<string, string> = {
  EHOSTUNREACH: 'there is no route to the camera',
  ENETUNREACH: 'there is no route to its network',
  EHOSTDOWN: 'the camera is down',
  ETIMEDOUT: 'the camera does not answer',
  EADDRNOTAVAIL: 'the address cannot be used from here',
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name could not be looked up',
};

const FTP_MAY_BE_OFF = 'Check the port. FTP may be off: the parameter network_ftp_enable=1 turns it on.';
const WHEN_REFUSED: Record<Protocol, string> = {
  http: 'Check the address and the HTTP port, and that the camera is on.',
  https: 'Check the address and the port, and that HTTPS is on.',
  ftp: FTP_MAY_BE_OFF,
  ftps: FTP_MAY_BE_OFF,
  sftp: 'Check the port. SFTP may be off, and older models have only FTP.',
};

export const ADVICE = {
  login: 'The user name or password is wrong: correct it for this camera.',
  forbidden: "Use an account with administrator's rights, usually root.",
  diskFull: "Free some space on the camera's flash.",
};

/** One port of one camera: it words the errors, checks the pin and keeps the deadlines. */
export class Endpoint {
  constructor(
    readonly protocol: Protocol,
    readonly port: number,
    readonly access: CameraAccess,
    private readonly pins: Pins,
    private readonly timeoutMs: number,
    /** Aborted when the client is closed or its caller gives up. */
    readonly signal: AbortSignal,
  ) {}

  get address(): string {
    const { host } = this.access;
    return `${host.includes(':') ? `[${host}]` : host}:${this.port}`;
  }

  /** Where every connection but FTP's data connection goes. That one goes to the control connection's peer. */
  destination(): { host: string; port: number; lookup?: LookupFunction } {
    const { host, checkAddress } = this.access;
    return { host, port: this.port, lookup: checkAddress && checkedLookup(host, checkAddress) };
  }

  error(code: CameraErrorCode, cause: string, { answer, advice, transient }: Details = {}): CameraError {
    const quoted = answer?.trim() ? ` (the camera said "${this.quote(answer)}")` : '';
    const message = `${this.protocol.toUpperCase()} ${this.address}: ${cause}${quoted}.`;
    return new CameraError(code, advice ? `${message} ${advice}` : message, transient);
  }

  /** Words an error of the socket layer. */
  socketError(error: unknown, action: string): CameraError {
    if (error instanceof CameraError) return error;
    if (error instanceof AddressRefused) return this.error('unreachable', error.fault, { transient: false });
    const { code, syscall, message = String(error) } = error as Partial<NodeJS.ErrnoException>;
    if (code === 'ECONNREFUSED') {
      return this.error('unreachable', 'the connection was refused', { advice: WHEN_REFUSED[this.protocol] });
    }
    if (code === 'ERR_SOCKET_BAD_PORT') return this.error('refused', 'that is not a port number');
    const noRoute = NO_ROUTE[String(code)];
    if (noRoute ?? (syscall === 'connect' || syscall === 'getaddrinfo')) {
      return this.error('unreachable', noRoute ?? `could not connect (${String(code)})`, {
        advice: 'Check the address, the network and that the camera is on.',
      });
    }
    if (/^(ERR_SSL_|ERR_TLS_|EPROTO$)/.test(String(code))) {
      const reason = /SSL routines:[^:]*:([^:]+)/.exec(message)?.[1] ?? this.quote(message);
      return this.error('tls', `TLS failed: ${reason}`, {
        advice: 'Check that this port speaks TLS. Old firmware needs legacy TLS allowed for this camera.',
      });
    }
    return this.error('connection-lost', `the connection was lost while trying to ${action}`, {
      advice: 'Try again; the camera may be restarting.',
    });
  }

  /** Trusts the first fingerprint seen, and throws on any other. */
  checkPin(kind: keyof Pins, fingerprint: string): void {
    const pinned = (this.pins[kind] ??= fingerprint);
    const plain = (pin: string): string => (kind === 'sftp' ? pin : pin.replaceAll(':', '').toUpperCase());
    if (plain(pinned) === plain(fingerprint)) return;
    const what = kind === 'sftp' ? 'host key' : 'certificate';
    throw this.error('pin-mismatch', `the ${what} is ${fingerprint}, not the pinned ${pinned}`, {
      advice:
        'If the camera was reset or replaced, trust its new certificate or host key. If not, another device has its address.',
    });
  }

  /** Runs `work` under the deadline. Its signal fires, with the error, when it must drop its sockets. */
  async within<T>(action: string, work: (stop: AbortSignal) => Promise<T>): Promise<T> {
    if (this.signal.aborted) throw this.cancelled(action);
    const stop = new AbortController();
    const cancel = (): void => stop.abort(this.cancelled(action));
    const timer = setTimeout(() => stop.abort(this.timedOut(action)), this.timeoutMs);
    this.signal.addEventListener('abort', cancel);
    try {
      return await new Promise<T>((resolve, reject) => {
        stop.signal.addEventListener('abort', () => reject(stop.signal.reason as Error));
        work(stop.signal).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', cancel);
    }
  }

  cancelled(action: string): CameraError {
    const { name } = (this.signal.reason ?? {}) as Partial<Error>;
    return name === 'TimeoutError'
      ? this.error('timeout', `the time limit was reached while trying to ${action}`)
      : this.error('connection-lost', `cancelled while trying to ${action}`);
  }

  private timedOut(action: string): CameraError {
    return this.error('timeout', `timed out after ${this.timeoutMs / 1000} s trying to ${action}`, {
      advice: 'Check the address, the port and any firewall; the camera may also be off or overloaded.',
    });
  }

  private quote(answer: string): string {
    const { username, password } = this.access;
    const forms = [Buffer.from(`${username}:${password}`).toString('base64'), encodeURIComponent(password)];
    const secrets = password ? [...forms, password] : [];
    const text = secrets
      .reduce((rest, secret) => rest.replaceAll(secret, '***'), answer)
      .replace(/[\p{Cc}\s]+/gu, ' ')
      .trim();
    return text.length > MAX_ANSWER_LENGTH ? `${text.slice(0, MAX_ANSWER_LENGTH)}…` : text;
  }
}
