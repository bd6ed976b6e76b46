import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { scratchFolder } from '../../../e2e/testing/programs.ts';
import { PathMap } from './path-map.ts';
import { Translator } from './translator.ts';

const scratch = scratchFolder();
afterAll(() => scratch.remove());
const flash = join(scratch.path, 'flash');
mkdirSync(join(flash, 'kit'), { recursive: true });
const paths = new PathMap(
  new Map([
    ['/mnt/flash', flash],
    ['/mnt/ramdisk', '/ram'],
    ['/usr/bin/ftpmput', '/own/ftpmput'],
  ]),
);
const logIsRead = vi.fn();
const translator = new Translator({ paths, folder: join(scratch.path, 'copies'), logIsRead });
const write = (name: string, text: string | Buffer, mode = 0o755) =>
  writeFileSync(join(flash, name), text, { mode });

function output(...argv: string[]) {
  const [program, ...args] = translator.argv(argv);
  const { stdout, stderr } = spawnSync(program!, args, { encoding: 'latin1' });
  return stdout + stderr;
}

test.each([
  ['cp /mnt/ramdisk/*.jpg "/mnt/ramdisk"', 'cp /ram/*.jpg "/ram"'],
  ['A=${B:-/mnt/ramdisk/a} -F f=@/mnt/ramdisk/b >/mnt/ramdisk/c', 'A=${B:-/ram/a} -F f=@/ram/b >/ram/c'],
  ...[
    '/mnt/ramdisk2',
    '/srv/mnt/ramdisk',
    'http://host/mnt/ramdisk',
    '${ROOT}/mnt/ramdisk',
    '/usr/bin/ftpmput.old',
  ].map((text) => [text, text]),
])('%s becomes %s', (text, expected) => expect(paths.text(text)).toBe(expected));

test('a folder inside the one it stands for is not mapped twice', () => {
  const nested = new PathMap(new Map([['/mnt/flash', '/mnt/flash/gate']]));
  expect(nested.path(nested.path('/mnt/flash/a'))).toBe('/mnt/flash/gate/a');
});

test("of the guide's programs, only the local paths change", () => {
  expect(
    translator.argv('/usr/bin/ftpmput -p /mnt/flash h /mnt/ramdisk/a /mnt/ramdisk/b'.split(' ')).join(' '),
  ).toBe('/own/ftpmput -p /mnt/flash h /mnt/ramdisk/a /ram/b');
  expect(logIsRead).not.toHaveBeenCalled();
  expect(translator.argv(['smtpclient', '-d/mnt/ramdisk', '-b', '/var/log/messages', 'a@b'])[1]).toBe(
    '-d/ram',
  );
  expect(logIsRead).toHaveBeenCalled();
});

test('a script keeps its name, options, arguments, bytes and line numbers, and is read anew at each run', () => {
  // A bare name would be "Permission denied" for a user whose PATH holds a closed folder.
  write(
    'a',
    Buffer.from('#!/bin/sh -e\necho $0 "$1" blå /mnt/ramdisk\n/no/such/program\necho too far\n', 'latin1'),
  );
  expect(output('/mnt/flash/a', 'x y')).toMatch(
    new RegExp(`^${flash}/a x y blå /ram\n.*\\b3: .*not found\n$`),
  );
  write('a', '#!/bin/sh\necho /mnt/ramdisk/new\nfalse\necho too far\n');
  expect(output('/bin/sh', '-e', '/mnt/flash/a')).toBe('/ram/new\n');
});

test('the scripts that it runs or sources are translated too, also in a ring', () => {
  write('kit/settings.conf', 'OUT=/mnt/ramdisk/out\n', 0o644);
  write('kit/inner.sh', '#!/bin/sh\necho $1 /mnt/ramdisk\n[ $1 != last ] || /mnt/flash/kit/outer stop\n');
  write(
    'kit/outer',
    `#!/bin/sh
    [ -z "$1" ] || { echo $1 /mnt/ramdisk; exit; }
    KIT="/mnt/flash/kit"
    HERE=$(dirname "$0")
    . $KIT/settings.conf; echo $OUT
    "$KIT"/inner.sh variable; "\${HERE}/inner.sh" here; $(dirname $0)/inner.sh folder
    /mnt/flash/kit/inner.sh last\n`,
  );
  expect(output('/mnt/flash/kit/outer')).toBe(
    '/ram/out\nvariable /ram\nhere /ram\nfolder /ram\nlast /ram\nstop /ram\n',
  );
});

test.each(['/mnt/flash/clip.conf', '$CONF', '"${CONF}"'])(
  'a conf is a copy only where it is sourced, as %s',
  (name) => {
    write('clip.conf', 'LOCATION=/mnt/ramdisk/clip\n', 0o644);
    write(
      'record.sh',
      `\nCONF=/mnt/flash/clip.conf\n. ${name}\nevent_media_clip write /mnt/flash/clip.conf $CONF`,
    );
    const [copy] = translator.argv(['/mnt/flash/record.sh']);
    const [, assignment, sourcing, call] = readFileSync(copy!, 'utf8').split('\n');
    expect(assignment).toBe(`CONF=${flash}/clip.conf`);
    expect(readFileSync(sourcing!.slice(2).replace(/^"(.*)"$/, '$1'), 'utf8')).toContain(
      'LOCATION=/ram/clip',
    );
    expect(call).toBe(`event_media_clip write ${flash}/clip.conf $CONF`);
  },
);

test('anything else runs as it is', () => {
  const others = {
    plain: '#!/bin/sh\ntrue\n',
    python: '#!/usr/bin/python3\n"/mnt/ramdisk"',
    dos: '#!/bin/sh\r\nls /mnt/ramdisk',
  };
  for (const [name, text] of Object.entries(others)) write(name, text);
  for (const name of [...Object.keys(others), 'missing', 'kit'])
    expect(translator.argv([`/mnt/flash/${name}`])).toEqual([join(flash, name)]);
});
