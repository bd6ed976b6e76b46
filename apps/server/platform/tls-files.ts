import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type Server } from 'node:tls';
import { errorMessage, type Log } from './log.ts';

const PEM_BLOCK = /-----BEGIN ([A-Z ]+)-----[^]+?-----END \1-----/g;
const RENEWAL_CHECK_MS = 60_000;

/** The PEM blocks whose label ends so, whatever text, line ends or encoding surround them. */
function pemBlocks(bytes: Buffer, label: string): string[] {
  // Dropping the zero bytes reads the UTF-16 that PowerShell writes.
  const text = bytes.toString('latin1').replaceAll('\0', '').replace(/\r\n?/g, '\n');
  return [...text.matchAll(PEM_BLOCK)].flatMap(([block, name]) => (name?.endsWith(label) ? block : []));
}

function readAs<T>(path: string, variable: string, what: string, read: (bytes: Buffer) => T | undefined): T {
  let cause: unknown;
  try {
    const found = read(readFileSync(path));
    if (found !== undefined) return found;
  } catch (error) {
    cause = error;
  }
  const isUnreadable = cause instanceof Error && 'syscall' in cause;
  throw new Error(
    `Cannot use ${variable}: ${isUnreadable ? errorMessage(cause) : `${path} holds no ${what}`}.`,
    { cause },
  );
}

/** The certificates of a PEM or DER file. Nothing else is passed on: the file may hold a key too. */
export function readCertificates(path: string, variable: string): X509Certificate[] {
  return readAs(path, variable, 'certificate', (bytes) => {
    const blocks = pemBlocks(bytes, 'CERTIFICATE');
    return (blocks.length > 0 ? blocks : [bytes]).map((block) => new X509Certificate(block));
  });
}

/** A listener's certificate chain and key, named by the variables `PREFIX_CERT_FILE` and `PREFIX_KEY_FILE`. */
export class TlsFiles {
  chain: X509Certificate[] = [];
  options = { cert: '', key: '' };

  private constructor(
    private readonly prefix: string,
    private readonly certFile: string,
    private readonly keyFile: string,
  ) {
    this.read();
  }

  /** Undefined where TLS is off. The key may be in the certificate's file. */
  static of(prefix: string, certFile: string | undefined, keyFile = certFile): TlsFiles | undefined {
    if (keyFile === undefined) return undefined;
    if (certFile === undefined)
      throw new Error(`${prefix}_KEY_FILE is set, and so ${prefix}_CERT_FILE must be.`);
    return new TlsFiles(prefix, certFile, keyFile);
  }

  /** Gives the server a renewed certificate, without a restart. */
  followRenewals(server: Server, log: Log): void {
    const timer = setInterval(() => {
      const before = this.options.cert;
      try {
        this.read();
        if (this.options.cert !== before) server.setSecureContext(this.options);
      } catch (error) {
        log.warn('kept the old certificate', { error: errorMessage(error) });
      }
    }, RENEWAL_CHECK_MS).unref();
    server.on('close', () => clearInterval(timer));
  }

  private read(): void {
    const { prefix, certFile, keyFile } = this;
    const chain = readCertificates(certFile, `${prefix}_CERT_FILE`);
    const key = readAs(
      keyFile,
      `${prefix}_KEY_FILE`,
      'private key in PEM form',
      (bytes) => pemBlocks(bytes, 'PRIVATE KEY')[0],
    );
    if (key.includes('ENCRYPTED'))
      throw new Error(`Cannot use ${prefix}_KEY_FILE: ${keyFile} has a passphrase.`);
    const options = { cert: chain.join(''), key };
    try {
      createSecureContext(options);
    } catch (error) {
      const cause = errorMessage(error);
      throw new Error(`Cannot use ${keyFile} as the key of the first certificate in ${certFile}: ${cause}.`, {
        cause: error,
      });
    }
    [this.chain, this.options] = [chain, options];
  }
}
