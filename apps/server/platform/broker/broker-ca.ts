import { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { errorMessage } from '../log.ts';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** The certificates of a PEM or DER file, as PEM. Nothing else is passed on: the file may hold a key too. */
export async function readBrokerCa(path: string): Promise<string> {
  try {
    const bytes = await readFile(path);
    // Dropping the zero bytes reads the UTF-16 that PowerShell writes.
    const blocks = bytes
      .toString('latin1')
      .replaceAll('\0', '')
      .replace(/\r\n?/g, '\n')
      .match(PEM_CERTIFICATE) ?? [bytes];
    return blocks.map((block) => new X509Certificate(block).toString()).join('');
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).syscall
      ? errorMessage(error)
      : `${path} holds no certificate`;
    throw new Error(`Cannot use CAMFLEET_BROKER_CA_FILE: ${cause}.`, { cause: error });
  }
}
