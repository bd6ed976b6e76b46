import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitCommandLine } from '#task-file';
import { maskCommand, maskText } from './masking.ts';
import { MAX_OUTPUT_CHARS, OutputTail } from './output-tail.ts';

test.each([
  '/usr/bin/ftpmput -t 10 -u root -p @ 127.0.0.1 Share /tmp',
  '/usr/bin/ftpmput -p@ 127.0.0.1 Share /tmp',
  '/usr/bin/smtpclient -s "Boot log" -U me -p @ -P 25 a',
  '/usr/bin/httpclient -M POST -S 127.0.0.1 80 root @ -P 127.0.0.2 3128 proxy @ -U /report',
  '/usr/bin/curl -v -u root:@ http://127.0.0.1/',
  '/usr/bin/curl -su root:@ http://127.0.0.1/',
  '/usr/bin/curl -uroot:@ --proxy-user me:@ http://127.0.0.1/',
  '/usr/bin/curl -H "Authorization: Bearer @" http://127.0.0.1/',
  '/bin/wget --http-password=@ --password @ x',
  '/usr/bin/timeout 5 sshpass -p @ ssh x',
  '/mnt/flash/upload -u root -p @',
  '/bin/sh -c "cd /tmp; ftpmput -p @ 127.0.0.1 a b"',
])('hides the password of %s', (line) => {
  const { commandLine, secrets } = maskCommand(splitCommandLine(line.replaceAll('@', 's3:c&r.t')));
  expect(commandLine).toBe(line.replaceAll('@', '***'));
  expect(secrets).toContain('s3:c&r.t');
});

test.each([
  ['curl ftp://root:p@ss@127.0.0.1/a', 'curl ftp://root:***@127.0.0.1/a'],
  ['curl http://127.0.0.1/?token=abc&x=1', 'curl "http://127.0.0.1/?token=***&x=1"'],
  ['ftpmput –u root –p "two words" x', 'ftpmput –u root –p *** x'],
  ['ftpmput -u root -p root x', 'ftpmput -u root -p *** x'],
])('%s is logged as %s', (line, logged) => {
  expect(maskCommand(splitCommandLine(line)).commandLine).toBe(logged);
});

test.each([
  '/bin/mkdir -p /mnt/ramdisk/out',
  '/usr/bin/logger -p user.info "door: open"',
  '/usr/bin/httpclient -M POST -U http://127.0.0.1:80/a',
  '/bin/date -u +%H:%M',
])('leaves %s alone', (line) => {
  expect(maskCommand(splitCommandLine(line))).toEqual({ commandLine: line, secrets: [] });
});

test.each([
  ['530 login failed for hunter2!', '530 login failed for ***!'],
  ['rpm: pm refused', 'rpm: *** refused'],
  ["+ /usr/bin/ftpmput -p 'a b' x\nbad login a b", '+ /usr/bin/ftpmput -p *** x\nbad login ***'],
  ['> Authorization: Basic cm9vdDpwbQ==\r\n> PASS word', '> Authorization: Basic ***\r\n> PASS ***'],
  ['{"password": "abc def"}', '{"password": "***"}'],
])('output %j is logged as %j', (output, logged) => {
  expect(maskText(output, ['hunter2', 'pm'])).toBe(logged);
});

test('no part of a password survives, wherever the output is split or cut', () => {
  const secret = 'QWERTYUIOPASDFGHJKL';
  const noise = fc.string({ unit: fc.constantFrom(...`ab "'\n:=-ø😀\0`), maxLength: 40 });
  fc.assert(
    fc.property(
      noise,
      fc.integer({ min: 1, max: 900 }),
      fc.integer({ min: 7, max: 9000 }),
      (text, n, size) => {
        const bytes = Buffer.from((secret + text).repeat(n));
        const tail = new OutputTail();
        for (let at = 0; at < bytes.length; at += size) tail.add(bytes.subarray(at, at + size));
        const logged = tail.masked([secret]);
        expect(logged).toMatch(/^[ab "'\n:=ø😀*-]+$/u);
        expect(logged.length).toBeLessThanOrEqual(MAX_OUTPUT_CHARS);
      },
    ),
    { seed: 1, numRuns: 60 },
  );
});
