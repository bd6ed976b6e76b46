import { createHash } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import type { Algorithms, AuthHandlerMiddleware, SFTPWrapper } from 'ssh2';
import { ADVICE, type Endpoint } from './endpoint.ts';

export type Callback<T> = (error?: Error | null, result?: T) => void;

const LEGACY_ALGORITHMS = {
  kex: { append: ['diffie-hellman-group14-sha1', 'diffie-hellman-group1-sha1'] },
  cipher: { append: ['aes256-cbc', 'aes128-cbc'] },
} as Algorithms;

/** One SSH login with its SFTP channel. */
export class SftpConnection {
  private socket: Socket | undefined;
  private sftp: SFTPWrapper | undefined;
  private failure: Error | undefined;
  /** `ssh2` never answers a request that is made as the connection goes. */
  private readonly waiting = new Set<(error: Error) => void>();

  constructor(private readonly endpoint: Endpoint) {}

  get closed(): boolean {
    return this.failure !== undefined;
  }

  async open(): Promise<void> {
    const { endpoint } = this;
    const { username, legacyTls } = endpoint.access;
    const { default: ssh2 } = await import('ssh2');
    this.sftp = await this.untilLost<SFTPWrapper>((done) => {
      const client = new ssh2.Client();
      this.socket = connect({ ...endpoint.destination(), noDelay: true });
      this.socket.on('error', (error) => this.fail(error)).on('close', () => this.close());
      this.socket.once('data', (greeting: Buffer) => {
        const answer = greeting.toString('latin1');
        if (!/^220[ -]/.test(answer)) return;
        const advice = "Check the port, or set this camera's delivery to ftp.";
        this.fail(endpoint.error('bad-reply', 'the port speaks FTP', { answer, advice }));
      });
      client.on('error', (error) => this.fail(this.explain(error))).on('end', () => this.close());
      client.on('ready', () =>
        client.sftp((error, sftp) => {
          if (!error) {
            done(
              null,
              sftp.on('error', () => this.close()).on('close', () => this.close()),
            );
          } else if (/subsystem|exit code/i.test(error.message)) {
            done(endpoint.error('unsupported', 'the SSH server has no SFTP', { advice: 'Use FTP instead.' }));
          } else done(error);
        }),
      );
      client.connect({
        sock: this.socket,
        username,
        readyTimeout: 0,
        authHandler: this.loginOnce(),
        hostVerifier: (key: Buffer) => this.trusts(key),
        ...(legacyTls ? { algorithms: LEGACY_ALGORITHMS } : {}),
      });
    });
  }

  /** A refusal rejects with the SFTP status as its numeric `code`. */
  request<T = void>(send: (sftp: SFTPWrapper, done: Callback<T>) => void): Promise<T> {
    return this.untilLost((done) => {
      if (this.sftp) send(this.sftp, done);
    });
  }

  close(): void {
    this.fail(new Error('The SSH connection is closed.'));
  }

  private untilLost<T>(start: (done: Callback<T>) => void): Promise<T> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise<T>((resolve, reject) => {
      this.waiting.add(reject);
      start((error, result) => {
        this.waiting.delete(reject);
        if (error) reject(error);
        else resolve(result as T);
      });
    });
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const reject of this.waiting) reject(this.failure);
    this.waiting.clear();
    this.socket?.destroy();
  }

  private trusts(hostKey: Buffer): boolean {
    try {
      const digest = createHash('sha256').update(hostKey).digest('base64');
      this.endpoint.checkPin('sftp', `SHA256:${digest.replace(/=+$/, '')}`);
      return true;
    } catch (error) {
      this.fail(error as Error);
      return false;
    }
  }

  /** A wrong password counts as one bad login: prompts are answered only where there is no other way. */
  private loginOnce(): AuthHandlerMiddleware {
    const { username, password } = this.endpoint.access;
    let tries = 0;
    return (offered, _partial, next) => {
      tries += 1;
      if (tries === 1) {
        next({ type: 'password', username, password });
      } else if (tries === 2 && !offered.includes('password') && offered.includes('keyboard-interactive')) {
        next({
          type: 'keyboard-interactive',
          username,
          prompt: (_name, _instructions, _language, prompts, finish) => finish(prompts.map(() => password)),
        });
      } else {
        this.fail(
          this.endpoint.error('login', `the login as "${username}" was refused`, { advice: ADVICE.login }),
        );
      }
    };
  }

  private explain(error: Error & { level?: string }): Error {
    if (error.level === 'handshake' && /no matching/.test(error.message)) {
      return this.endpoint.error(
        'tls',
        error.message.replace('Handshake failed', 'the SSH handshake failed'),
        {
          advice: 'Old firmware needs legacy TLS allowed for this camera, which also allows old SSH ciphers.',
        },
      );
    }
    if (/identification|greeting|header line/i.test(error.message)) {
      return this.endpoint.error('bad-reply', 'the reply is not SSH', { advice: 'Check the port.' });
    }
    return error;
  }
}
