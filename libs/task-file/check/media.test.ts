import { describe, expect, test } from 'vitest';
import {
  encodeUtf8,
  examineFiles,
  formatFileName,
  parseFileNamePattern,
  readMediaConf,
  type FileNamePattern,
} from '../index.ts';
import { codesOf, event, findingsOf, taskFile } from '../testing/samples.ts';

const lines = (values: Record<string, string | number | undefined>) =>
  Object.entries(values)
    .flatMap(([key, value]) => (value === undefined ? [] : `${key}="${value}"\n`))
    .join('');
const shot = (changes = {}) =>
  lines({
    INSTANCE_NAME: 'shot',
    STREAM_SOURCE: 2,
    FILE_NAME: 'gate_%h%m%s',
    PRE_TRIG_NUM: 2,
    POS_TRIG_NUM: 3,
    LOCATION: '/mnt/ramdisk/shots',
    TIME_OUT: 6,
    ...changes,
  });
const clip = (changes = {}) =>
  lines({
    INSTANCE_NAME: 'clip',
    STREAM_SOURCE: 1,
    AUDIO_ENABLE: 0,
    CLIP_LENGTH: 8,
    MAX_FILE_SIZE: 2000,
    FILE_NAME: 'c%3S%999X',
    LOCATION: '/mnt/ramdisk/clips',
    TIME_OUT: 13,
    ...changes,
  });

test.each([
  ['§6.1', shot(), []],
  ['§6.1', shot({ LOCATION: undefined, FOLDER: '/mnt/ramdisk/shots' }), []],
  ['§6.1', shot({ FOLDER: '/mnt/ramdisk/other' }), ['media-repeated-key']],
  ['§6.1', shot({ PO_TRIG_NUM: 1 }), ['media-unknown-key']],
  ['§6.1', shot({ LOCATION: undefined }), ['media-missing-key']],
  ['§6.1', shot({ STREAM_SOURCE: 3 }), ['media-invalid-value']],
  ['§6.1', shot({ TIME_OUT: 5 }), ['media-short-timeout']],
  ['§6.1', shot({ FILE_NAME: 'a%d' }), ['media-invalid-pattern']],
  ['§6.1', shot({ FILE_NAME: '../a' }), ['media-invalid-pattern']],
  ['§6.1', shot({ FILE_NAME: 'a%9S' }), ['media-invalid-pattern']],
  ['§6.1', shot({ FILE_NAME: 'a%2S%50X' }), ['media-invalid-pattern']],
  ['§6.1', shot({ FILE_NAME: '%Y%m%D' }), ['media-month-or-minute']],
  ['§6.1', shot().replace('="shot"', ' = "shot"'), ['media-syntax']],
  ['§6.1', shot().replace('"shot"', '“shot”'), ['typographic-quote']],
  ['§6.2', clip(), []],
  ['§6.2', clip({ TIME_OUT: 12 }), ['media-short-timeout']],
  ['§6.2', clip({ FILE_NAME: 'c%3S%1000X' }), ['media-invalid-pattern']],
  ['§6.2', clip({ POS_TRIG_NUM: 1 }), ['media-unknown-key']],
])('%s conf, case %#', (_, text, expected) => {
  expect(codesOf({ 'a.conf': text })).toEqual(expected);
});

test('§6.1 a conf reads the same with comments, CRLF and a mark', () => {
  const { conf, findings } = readMediaConf(
    Buffer.from("\ufeff# gate\r\nINSTANCE_NAME=a # mine\r\n\r\nFOLDER='/tmp/b c'\r\n", 'utf16le'),
    'clip',
  );
  expect([conf.kind, conf.values, findings]).toEqual([
    'clip',
    { INSTANCE_NAME: 'a', LOCATION: '/tmp/b c' },
    [],
  ]);
});

test('§6.1, §6.2 in a file name %M is the month and %m the minute', () => {
  const pattern = parseFileNamePattern('x_%Y%M%D-%h%m%s_%4S', 'clip') as FileNamePattern;
  expect(formatFileName(pattern, Date.UTC(2026, 2, 4, 5, 6, 7), 12)).toBe('x_20260304-050607_0012');
  expect(pattern.maxSequence).toBe(99_999);
});

test('§6.1, §6.2 INSTANCE_NAME is unique', () => {
  expect(findingsOf({ 'a.conf': shot(), 'b.conf': clip({ INSTANCE_NAME: 'shot' }) })).toMatchObject([
    { path: 'b.conf', code: 'media-duplicate-instance' },
  ]);
});

test('§10.1 the space of snapshots and clips is added up', () => {
  const files = { 'a.conf': shot(), 'b.conf': clip() };
  const { media } = examineFiles(
    Object.entries(files).map(([path, text]) => ({ path, bytes: encodeUtf8(text) })),
    { snapshotKb: 100 },
  );
  expect(media.totalKb).toBe((2 + 3 + 1) * 100 + 2000);
  expect(codesOf(files, { snapshotKb: 100, mediaSpaceKb: 2600 })).toEqual([]);
  expect(codesOf(files, { snapshotKb: 100, mediaSpaceKb: 2599 })).toEqual(['media-space']);
});

describe('§10.3 media is started first and removed afterwards', () => {
  const START = 'event_media_snapshot start /mnt/flash/shot.conf';
  const TRIGGER = 'event_media_snapshot trigger /mnt/flash/shot.conf';
  const bundle = (changes: Record<string, string | undefined> = {}) => {
    const { prepare, send, ...rest } = {
      prepare: `${START}\nsetup_video start 2 0 1`,
      send: `OUT=/mnt/ramdisk/shots\n${TRIGGER}\nrm -rf $OUT`,
      ...changes,
    };
    return {
      't/a.xml': taskFile(
        event(0, { delay: -1, process: '/mnt/flash/prepare' }) +
          event(1, { process: '/bin/sh /mnt/flash/bin/send' }),
      ),
      ...(prepare !== undefined && { 't/prepare': `#!/bin/sh\n${prepare}` }),
      't/bin/send': `#!/bin/sh\n${send}`,
      't/send': '#!/bin/sh\ntrue',
      't/shot.conf': shot(),
      ...rest,
    };
  };

  test.each([
    [{}, []],
    [{ prepare: 'true' }, ['media-not-started']],
    [{ prepare: 'true', 't/never-run': `#!/bin/sh\n${START}` }, ['media-not-started']],
    [{ prepare: undefined }, []],
    [{ prepare: `${START}\nsetup_video start 1 0 1` }, ['media-source-not-started']],
    [{ send: TRIGGER }, ['media-folder-not-removed']],
    [{ send: `${TRIGGER}\nrm -rf /mnt/ramdisk/shots2` }, ['media-folder-not-removed']],
    [{ send: `${TRIGGER}\nrm /mnt/ramdisk/shots/*.jpg` }, ['media-folder-not-removed']],
    [{ send: `${TRIGGER}\nrm -r /mnt/ramdisk/*` }, []],
    [{ send: `${TRIGGER}\nrm -r "$1"` }, []],
    [{ 't/shot.conf': clip({ LOCATION: '/mnt/ramdisk/shots' }) }, ['media-wrong-kind', 'media-wrong-kind']],
  ])('%j', (changes, expected) => {
    expect(codesOf(bundle(changes))).toEqual(expected);
  });

  test('a process is followed like a script', () => {
    expect(codesOf(taskFile(event(0, { process: TRIGGER })))).toEqual([
      'media-not-started',
      'media-folder-not-removed',
    ]);
  });
});
