import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileDiff } from './file-diff.ts';
import { maskSecrets, maskWrittenPasswords } from './masking.ts';
import { awkwardLine } from './testing/awkward.ts';
import { render, taskWith } from './testing/bundles.ts';

const diff = (before: string | null, after: string | null, secrets: string[] = []) =>
  fileDiff(
    'a',
    before === null ? null : Buffer.from(before),
    after === null ? null : Buffer.from(after),
    secrets,
  );

test('masking covers secrets that overlap or were cut short, and hides their length', () => {
  expect(maskSecrets('1 abcde 2 a.* 3', ['abc', 'cde', 'a.*', ''])).toBe('1 ******** 2 ******** 3');
  expect(maskSecrets('"x long-secr..." is wrong', ['long-secret'])).toBe('"x ********..." is wrong');
});

test.each([
  ['/usr/bin/ftpmput -u a -p "b c" h d s', '/usr/bin/ftpmput -u a -p ******** h d s'],
  ['curl -u "a:b c" ftp://a:b@h/?token=c', 'curl -u "a:********" ftp://a:********@h/?token=********'],
  ['httpclient -S h 80 root pm -U /x', 'httpclient -S h 80 root ******** -U /x'],
  ['FTP_PASS=abc', 'FTP_PASS=********'],
  ['ftpmput -p {{ vars.password }} h; ftpmput -p "$PW" h; logger -p info x; BYPASS=1', null],
])('a password written into a file is masked: %s', (text, masked) => {
  expect(maskWrittenPasswords(text)).toBe(masked ?? text);
});

test('a diff is unified, and empty when nothing differs', () => {
  expect(diff('a\nb\n', 'a\nc\n')).toBe('--- a\n+++ a\n@@ -1,2 +1,2 @@\n a\n-b\n+c\n');
  expect(diff(null, 'a\n')).toBe('--- /dev/null\n+++ a\n@@ -0,0 +1,1 @@\n+a\n');
  expect([diff('a', 'a'), diff(null, null)]).toEqual(['', '']);
});

test('it says so where lines would not help, and stays small', () => {
  const numbered = (word: string, count: number) =>
    Array.from({ length: count }, (_, n) => `${word} ${n}\n`).join('');
  expect(diff('\0\x01\x02', '\0\x01\x03\x04')).toContain('Binary file: 3 bytes before, 4 after');
  expect(diff('a\r\n', 'a\n')).toContain('line ends');
  expect(diff('key one\n', 'key two\n', ['one', 'two'])).toContain('Only a secret');
  expect(diff(numbered('a', 3000), numbered('b', 3000))).toContain('lines differ');
  expect(diff(null, numbered('a', 1500))).toContain('501 more lines');
});

test('a change beside a known secret stays readable', () => {
  expect(diff('send -k s3cret 127.0.0.1\n', 'send -k s3cret 127.0.0.2\n', ['s3cret'])).toContain(
    '-send -k ******** 127.0.0.1\n+send -k ******** 127.0.0.2',
  );
});

test.each([
  'send -u OLD -k OLD host',
  'send -u cam -k "OLD OLD" other-host',
  'send -u cam -k s3cretOLD host',
  'send -u cam -k "s3cret OLD" host',
  'send -u cam -k \\\n  OLD host',
  'send -u cam -k s3cret host\n# was: -k OLD',
  'upload --key=OLD',
])('what stood in the place of a secret is not shown: %j', (edited) => {
  const shown = diff(`one\n${edited}\ntwo\n`, 'one\nsend -u cam -k s3cret host\ntwo\n', ['s3cret']);
  expect(shown).toMatch(/^--- a/);
  expect(shown).not.toMatch(/OLD|s3cret/);
});

test('an old secret that equals the user name is not given away', () => {
  expect(diff('send -u cam -k cam\n', 'send -u cam -k s3cret\n', ['s3cret'])).toContain('Only a secret');
});

test('after a secret has changed, neither value shows, however they are spelled', () => {
  const sources = [
    ['a.xml', taskWith('/bin/send -k {{ vars.secret }} "at {{ vars.secret }}" {{ vars.host }}')],
    ['a.sh', '#!/bin/sh\nKEY="{{ vars.secret }}"\nsend {{ vars.host }} \\\n  {{ vars.secret }}\n'],
  ] as const;
  const property = fc.property(
    fc.constantFrom(...sources),
    awkwardLine,
    awkwardLine,
    fc.boolean(),
    ([path, source], a, b, moved) => {
      const before = render(path, source, { secret: `OLD${a}OLD`, host: 'h1' });
      const after = render(path, source, { secret: `NEW${b}NEW`, host: moved ? 'h2' : 'h1' });
      expect(fileDiff(path, before.bytes, after.bytes, after.secrets)).not.toMatch(/OLD|NEW/);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 300 });
});
