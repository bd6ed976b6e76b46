import { setMaxListeners } from 'node:events';
import type { CameraAccess, Pins } from './access.ts';
import { hasCode } from './camera-error.ts';
import type { CameraFiles } from './camera-files.ts';
import { CgiSession } from './cgi-session.ts';
import { decodeLines, decodeText } from './device-text.ts';
import { ADVICE, Endpoint } from './endpoint.ts';
import { FtpSession } from './ftp-session.ts';
import { IDENTITY_KEYS, identityFrom, type CameraIdentity } from './identity.ts';
import { answers, INVALID_COMMAND, parseParameters } from './parameters.ts';
import { ReconnectingFiles } from './reconnecting-files.ts';
import { SftpSession } from './sftp-session.ts';

export interface CameraClientOptions {
  /** The deadline of each call. The default is 15 s. */
  timeoutMs?: number;
  /** Aborting it is the same as `close()`. */
  signal?: AbortSignal;
}

const MIB = 1024 * 1024;
const EVENT_TASK = '/cgi-bin/admin/eventtask.cgi';

/** Talks to one camera. Every failure is a `CameraError`. */
export class CameraClient {
  /** The pins that were given, and those learnt since. */
  readonly pins: Pins;
  private readonly lifetime = new AbortController();
  private readonly callerSignal: AbortSignal | undefined;
  private readonly web: Endpoint;
  private readonly fileServer: Endpoint;
  private readonly cgi: CgiSession;

  constructor(access: CameraAccess, { timeoutMs = 15_000, signal }: CameraClientOptions = {}) {
    this.pins = { ...access.pins };
    const bare = { ...access, host: access.host.replace(/^\[(.*)\]$/, '$1') };
    const shared = [bare, this.pins, timeoutMs, this.lifetime.signal] as const;
    this.web = new Endpoint(access.https ? 'https' : 'http', access.httpPort, ...shared);
    this.fileServer = new Endpoint(access.delivery, access.filePort, ...shared);
    this.cgi = new CgiSession(this.web);
    setMaxListeners(0, this.lifetime.signal);
    this.callerSignal = signal;
    if (signal?.aborted) this.onAbort();
    else signal?.addEventListener('abort', this.onAbort);
  }

  /** `manager` as the camera spells it; `supported` as a task file's `version` does, such as `0101`. */
  async taskVersion(): Promise<{ manager: string; supported: string }> {
    const answer = decodeText(await this.command('read the task version', `${EVENT_TASK}?method=getversion`));
    const manager = /manager version\s*:\s*([\w.]+)/i.exec(answer)?.[1];
    const supported = /task version\s*:\s*(\d\.?\d\.?\d\.?\d)(?!\.?\d)/i.exec(answer)?.[1];
    if (manager && supported) return { manager, supported: supported.replaceAll('.', '') };
    throw this.web.error('bad-reply', 'the reply names no task version', {
      answer,
      advice: 'Check that this address is a VIVOTEK camera with an event manager.',
    });
  }

  /** The camera's answer, which proves nothing: only the log shows that the files were loaded. */
  async reload(): Promise<string> {
    return decodeText(await this.command('reload the task files', `${EVENT_TASK}?method=reload`));
  }

  /** Runs a file on the camera. It is never sent twice, unless the first try was turned away at login. */
  async exec(path: string): Promise<string> {
    if (!/^\/\P{Cc}*$/u.test(path)) {
      throw this.web.error('refused', `${JSON.stringify(path)} is not an absolute path on one line`);
    }
    const file = encodeURIComponent(path).replaceAll('%2F', '/');
    return decodeText(await this.command(`run ${path}`, `${EVENT_TASK}?method=exec&file=${file}`));
  }

  /** The current log, oldest line first. */
  async readLog(): Promise<string[]> {
    return decodeLines(await this.command('read the log', '/cgi-bin/admin/syslog.cgi', 4 * MIB));
  }

  /** A key may name a whole group. Keys that the camera does not know are left out. */
  async getParams(keys: readonly string[]): Promise<Record<string, string>> {
    if (keys.length === 0) return {};
    const uri = `/cgi-bin/admin/getparam.cgi?${keys.map(encodeURIComponent).join('&')}`;
    const body = await this.cgi.call({ action: 'read parameters', uri, maxBytes: MIB });
    let values = parseParameters(body);
    if (keys.length > 1 && INVALID_COMMAND.test(body.toString('latin1'))) {
      for (const key of keys) {
        if (!answers(values, key)) values = { ...values, ...(await this.getParams([key])) };
      }
    }
    return values;
  }

  /** Fails unless the camera echoes every key. */
  async setParams(values: Readonly<Record<string, string>>): Promise<void> {
    const form = Object.entries(values)
      .map((pair) => pair.map(encodeURIComponent).join('='))
      .join('&');
    if (form === '') return;
    const uri = '/cgi-bin/admin/setparam.cgi';
    const body = await this.cgi.call({ action: 'set parameters', uri, form, maxBytes: MIB });
    const echoed = parseParameters(body);
    const missing = Object.keys(values).filter((key) => !Object.hasOwn(echoed, key));
    if (missing.length === 0) return;
    throw this.web.error('refused', `could not set ${missing.join(', ')}`, {
      // The rest of the reply echoes values, which may be secrets.
      answer: INVALID_COMMAND.exec(body.toString('latin1'))?.[0],
      advice: "This model may not have the parameter, or the account lacks administrator's rights.",
    });
  }

  async identify(): Promise<CameraIdentity> {
    try {
      return identityFrom(await this.getParams(IDENTITY_KEYS));
    } catch (error) {
      if (hasCode(error, 'unsupported')) return identityFrom({});
      throw error;
    }
  }

  /** A JPEG of the current picture. */
  async snapshot(): Promise<Buffer> {
    const image = await this.command('take a snapshot', '/cgi-bin/viewer/video.jpg', 16 * MIB);
    if (image[0] === 0xff && image[1] === 0xd8) return image;
    throw this.web.error('bad-reply', 'the snapshot is not a JPEG image');
  }

  /** Connects and logs in to the camera's file server. */
  openFiles(): Promise<CameraFiles> {
    const endpoint = this.fileServer;
    return ReconnectingFiles.open(endpoint, () =>
      endpoint.protocol === 'sftp' ? new SftpSession(endpoint) : new FtpSession(endpoint),
    );
  }

  /** Ends every call in flight and every open file connection. */
  close(): void {
    this.callerSignal?.removeEventListener('abort', this.onAbort);
    // Without a reason, each abort would build an exception with its stack.
    this.lifetime.abort(this.callerSignal?.reason ?? 'closed');
  }

  private readonly onAbort = (): void => this.close();

  private async command(action: string, uri: string, maxBytes = MIB): Promise<Buffer> {
    const body = await this.cgi.call({ action, uri, maxBytes });
    if (INVALID_COMMAND.exec(body.toString('latin1', 0, 64))?.index !== 0) return body;
    throw this.web.error('forbidden', `could not ${action}`, {
      answer: decodeText(body),
      advice: ADVICE.forbidden,
    });
  }
}
