import { describe, expect, test } from 'vitest';
import { encodeUtf8, fileKind, findProgram, parseProgramArguments } from '../index.ts';
import { codesOf, event, findingsOf, taskFile } from '../testing/samples.ts';

const inProcess = (process: string) => taskFile(event(0, { process }));
const inScript = (lines: string) => ({ run: `#!/bin/sh\n${lines}\n` });

test.each([
  ['§5.1', '/usr/bin/ftpmput -t 5 -a 127.0.0.2 -P2121 127.0.0.1 in /tmp/out', []],
  ['§5.1', '/usr/bin/ftpmput -z 5 127.0.0.1 in /tmp/out', ['unknown-flag']],
  ['§5.1', '/usr/bin/ftpmput 127.0.0.1 in', ['missing-argument']],
  ['§5.1', '/usr/bin/ftpmput -u -P 21 127.0.0.1 in /tmp/out', ['missing-argument']],
  ['§5.1', '/usr/bin/ftpmput -P 70000 127.0.0.1 in /tmp/out', ['invalid-argument']],
  ['§5.1', '/usr/bin/ftpmput –t 5 127.0.0.1 in /tmp/out', ['typographic-dash']],
  ['§5.1', '/usr/bin/ftpmput -p hunter2 127.0.0.1 in /tmp/out', ['clear-password']],
  ['§5.1', '/usr/bin/ftpmput -p {{ vars.password }} 127.0.0.1 in /tmp/out', []],
  ['§5.1', '/mnt/flash/ftpmput --anything', []],
  ['§5.2', '/usr/bin/smtpclient -s "a; b" -L -D -M 2 a@example.com b@example.com', []],
  ['§5.2', '/usr/bin/smtpclient -M 4 a@example.com', ['invalid-argument']],
  ['§5.2', '/usr/bin/smtpclient -s hello', ['missing-argument']],
  ['§5.2', '/usr/bin/smtpclient a@example.com &lt; /dev/null', ['shell-syntax']],
  ['§5.3', '/usr/bin/curl -s --retry 2 http://127.0.0.1:81/?a=1&amp;b=2', []],
  ['§5.3', '/usr/bin/curl -u me:hunter2 http://127.0.0.1/', ['clear-password']],
  ['§5.3', '/usr/bin/curl http://me:hunter2@127.0.0.1/', ['clear-password']],
  ['§5.3', '/usr/bin/curl -d hello', ['missing-argument']],
  ['§5.4', '/usr/bin/httpclient -M POST -m hi -S 127.0.0.1 80 "" "" -U /in', []],
  ['§5.4', '/usr/bin/httpclient -M POST -m hi -S 127.0.0.1 80 me hunter2 -U /in', ['clear-password']],
  ['§5.4', '/usr/bin/httpclient -M UPLOAD -S 127.0.0.1 80 "" "" -U /in', ['missing-argument']],
  ['§5.4', '/usr/bin/httpclient -M POST -m hi -S 127.0.0.1 80 -U /in', ['missing-argument']],
  ['§5.5', '/usr/bin/logger -p local0.warn -t door two words', []],
  ['§5.5', '/usr/bin/logger -p loud hello', ['invalid-argument']],
  ['§5.5', 'cp /mnt/ramdisk/out/*.jpg /mnt/auto/i1', ['shell-syntax']],
  ['§5.6', '/usr/bin/event_do\u00a00 5', ['no-break-space']],
  ['§5.6', '/usr/bin/event_do 0', ['missing-argument']],
  ['§5.6', '/usr/bin/event_do 0 5 6', ['invalid-argument']],
  ['§5.6', '/usr/bin/event_do 0 5 &amp;&amp; reboot', ['shell-syntax']],
  ['§6', '/usr/bin/setup_video start 3 0 1', ['invalid-argument']],
  ['§6', '/usr/bin/setup_audio start 1', ['missing-argument']],
  ['§6.1', '/usr/bin/event_media_snapshot start shot.conf', ['invalid-argument']],
  ['§6.2', '/usr/bin/event_media_clip start pre /mnt/flash/clip.conf', []],
  ['§6.2', '/usr/bin/event_media_clip start loop /mnt/flash/clip.conf', ['invalid-argument']],
])('%s %s', (_, process, expected) => {
  expect(codesOf(inProcess(process))).toEqual(expected);
});

test('a password is never repeated in a finding, and one from a secret variable is not reported', () => {
  const text = inProcess('/usr/bin/ftpmput -p hunter2 127.0.0.1 in /tmp/out');
  expect(JSON.stringify(findingsOf(text))).not.toContain('hunter2');
  expect(codesOf(text, { secrets: ['hunter2'] })).toEqual([]);
});

test('arguments come back by flag and by name', () => {
  expect(
    parseProgramArguments(findProgram('smtpclient')!, ['-a', 'x', '-D', '-a', 'y', '-p', '-L', 'to', 'cc']),
  ).toMatchObject({
    options: { '-a': [['x'], ['y']], '-D': [[]], '-p': [['-L']] },
    operands: { recipients: ['to', 'cc'] },
    mistakes: [],
  });
});

describe('scripts', () => {
  test.each([
    ['PUT="/usr/bin/ftpmput"\n$PUT -z 127.0.0.1 in /tmp/out', ['unknown-flag']],
    ['KEY=hunter2\nftpmput -p "${KEY}" 127.0.0.1 in /tmp/out', ['clear-password']],
    ['ftpmput -p "$(cat /mnt/flash/key)" 127.0.0.1 in /tmp/out', []],
    ['ftpmput $OPTIONS "$@"', []],
    ['if true; then event_do 0; fi', ['missing-argument']],
    ['event_do 0 \\\n  5 >/dev/null 2>&1 & # event_do', []],
    ['dmesg | logger -t kernel', []],
    ['cat <<END\nevent_do “\nEND\nevent_do 1', ['missing-argument']],
    ['logger “hello', ['typographic-quote']],
    ['logger "say “hello”" # “fine”', []],
    ['[ -d $OUT] && true', ['script-syntax']],
    ['httpclient -M UPLOAD -file a -folder b -S h 80 "" "" -U /', ['invalid-argument']],
  ])('%j', (lines, expected) => {
    expect(codesOf(inScript(lines))).toEqual(expected);
    for (const end of ['\r\n', '\r']) expect(codesOf(inScript(lines.replace(/\n/g, end)))).toEqual(expected);
  });

  test('a script in another language is left alone, and one with no #! is reported', () => {
    expect(codesOf({ run: '#!/usr/bin/lua\nevent_do = 1' })).toEqual([]);
    expect(codesOf({ 'run.sh': 'true' })).toEqual(['script-syntax']);
    expect(codesOf({ 'a.xml': inProcess('/mnt/flash/run'), run: 'true' })).toEqual(['script-syntax']);
  });
});

test.each([
  ['a.XML', '', 'task'],
  ['alarm', '\ufeff<?xml version="1.0"?>\n<eventmgr version="0100">', 'task'],
  ['send', '#!/bin/sh', 'script'],
  ['shot.conf', '# mine\nINSTANCE_NAME="a"', 'media-conf'],
  ['nginx.conf', 'server {}', 'other'],
  ['README.md', 'INSTANCE_NAME="a"', 'other'],
])('%s is of kind %s', (path, text, kind) => {
  expect(fileKind(path, encodeUtf8(text))).toBe(kind);
});
