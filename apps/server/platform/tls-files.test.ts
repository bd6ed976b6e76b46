import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { newCertificates } from '../../../e2e/testing/certificates.ts';
import { scratchFolder } from '../../../e2e/testing/programs.ts';
import { Log } from './log.ts';
import { TlsFiles } from './tls-files.ts';

const scratch = scratchFolder();
afterAll(scratch.remove);
const [first, second] = [newCertificates(), newCertificates()];

function file(name: string, content: string | Buffer) {
  writeFileSync(join(scratch.path, name), content);
  return join(scratch.path, name);
}

test('one file may hold the key and the chain, as Windows wrote it', () => {
  const text = `\ufeffBag Attributes\n${first.key}${first.cert}${first.ca}`.replaceAll('\n', '\r\n');
  const files = TlsFiles.of('TLS', file('all.pem', Buffer.from(text, 'utf16le')));
  expect(files?.options).toEqual({ cert: first.cert + first.ca, key: first.key.trim() });
});

test('a wrong file is named, with what is wrong about it', () => {
  const [cert, key] = [file('cert', first.cert), file('key', first.key)];
  expect(() => TlsFiles.of('TLS', undefined, key)).toThrow('TLS_CERT_FILE must be');
  expect(() => TlsFiles.of('TLS', `${cert}.absent`, key)).toThrow(/TLS_CERT_FILE: ENOENT/);
  expect(() => TlsFiles.of('TLS', key, cert)).toThrow('holds no certificate');
  expect(() => TlsFiles.of('TLS', cert)).toThrow('holds no private key');
  expect(() => TlsFiles.of('TLS', cert, file('other', second.key))).toThrow(/as the key of .*mismatch/);
});

test('a renewed certificate is taken up once its key is there too', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const server = createServer();
  const renew = vi.spyOn(server, 'setSecureContext');
  TlsFiles.of('TLS', file('cert', first.cert), file('key', first.key))!.followRenewals(
    server,
    new Log('silent'),
  );
  file('cert', second.cert);
  vi.advanceTimersToNextTimer();
  expect(renew).not.toHaveBeenCalled();
  file('key', second.key);
  vi.advanceTimersToNextTimer();
  expect(renew).toHaveBeenCalledExactlyOnceWith({ cert: second.cert, key: second.key.trim() });
});
