import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkFiles, decodeText, deployableBytes, encodeUtf8, fixFile, readTaskFile } from '../index.ts';
import { event, schedule, taskFile } from '../testing/samples.ts';

const declared = (encoding: string, word = 'Tür') =>
  `<?xml version="1.0" encoding="${encoding}"?>\n${taskFile(event(0, { process: `logger ${word}` }))}`;
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const latin1 = (text: string) => Buffer.from(text, 'latin1');
const deployed = (text: string) => Buffer.from(deployableBytes(text));

const SAVED = {
  'UTF-8': Buffer.from(declared('UTF-8')),
  'UTF-8 with a mark': Buffer.from(`\ufeff${declared('UTF-8')}`),
  'UTF-8 declared as Latin-1': Buffer.from(declared('ISO-8859-1')),
  'UTF-16LE': utf16(`\ufeff${declared('UTF-16')}`),
  'UTF-16BE': utf16(`\ufeff${declared('UTF-8')}`).swap16(),
  'UTF-16LE without a mark': utf16(declared('UTF-16')),
  'UTF-16BE without a mark': utf16(declared('UTF-16')).swap16(),
  'Latin-1': latin1(declared('ISO-8859-1')),
  'Latin-1 declared as UTF-8': latin1(declared('UTF-8')),
  'CRLF and blank lines first': Buffer.from(`\n \n${declared('UTF-8')}`.replace(/\n/g, '\r\n')),
};

describe.each(Object.entries(SAVED))('%s', (_, bytes) => {
  test('reads the same, with no finding', () => {
    expect(readTaskFile(bytes).file?.events[0]?.processes).toEqual(['logger Tür']);
    expect(checkFiles([{ path: 'a.xml', bytes }])[0]?.findings).toEqual([]);
  });

  test('is deployed and repaired to match its declaration', () => {
    const result = deployed(decodeText(bytes).text);
    const name = /^<\?xml version="1.0" encoding="(.*?)"/.exec(result.toString('latin1'))![1];
    expect(new TextDecoder(name, { fatal: true }).decode(result)).toContain('logger Tür');
    const repair = fixFile({ path: 'a.xml', bytes });
    expect(Buffer.from(repair.bytes)).toEqual(result);
    expect(repair.repairs.length > 0).toBe(!result.equals(bytes));
  });
});

test.each([
  Buffer.from(declared('utf-8', '漢').replace(/\n/g, '\r\n')),
  latin1(declared('ISO-8859-1')),
  latin1(declared('windows-1252', '\x80')),
  Buffer.from(declared('Big5', 'plain')),
  Buffer.from(`\n${taskFile('')}`),
])('case %#: a clean file is deployed byte for byte', (bytes) => {
  expect(deployed(decodeText(bytes).text)).toEqual(bytes);
});

test.each(['€', '漢😀', 'Ã©'])('%s survives a Latin-1 declaration', (word) => {
  expect(deployed(declared('ISO-8859-1', word)).toString()).toBe(declared('UTF-8', word));
});

test('§7.3.1 only the spaces in durations are removed', () => {
  const file = (date: string) =>
    taskFile(`<!-- <date>1/1, 2/2</date> -->${schedule(0, { date, hour: '1 2' })}`);
  expect(deployed(file(' 5/1 ,\n 6/2 ')).toString()).toBe(file('5/1,6/2'));
});

test('an encoding that cannot be read is named, not guessed, and never rewritten', () => {
  const bytes = latin1(declared('windows-1251', '\xc4\xe0'));
  expect(readTaskFile(bytes).findings).toMatchObject([
    { code: 'unsupported-encoding', message: expect.stringContaining('windows-1251') },
  ]);
  expect(fixFile({ path: 'a.xml', bytes })).toEqual({ bytes, repairs: [] });
});

test('one legacy byte does not spoil the UTF-8 around it', () => {
  expect(decodeText(Buffer.concat([Buffer.from('Tür 漢 '), latin1('é')])).text).toBe('Tür 漢 é');
});

test('repairing a script or a conf keeps the bytes of a legacy code page', () => {
  for (const text of ['#!/bin/sh\nlogger "\x93\xfa\x96"\n', 'INSTANCE_NAME="\x93\xfa\x96"\n']) {
    expect(Buffer.from(fixFile({ path: 'a', bytes: latin1(text.replace(/\n/g, '\r\n')) }).bytes)).toEqual(
      latin1(text),
    );
  }
});

test('Windows-1252 has its own characters', () => {
  expect(decodeText(latin1('\x80\x93\x94\x9f'))).toEqual({ text: '€“”Ÿ', encoding: 'windows-1252' });
});

test("UTF-8 agrees with Node's, both ways", () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      expect(Buffer.from(encodeUtf8(text))).toEqual(Buffer.from(text));
      expect(decodeText(Buffer.from(`some text ${text.replace(/\0/g, '')}`)).text).toBe(
        `some text ${text.replace(/\0/g, '')}`,
      );
    }),
    { seed: 1, numRuns: 300 },
  );
  for (const wrong of ['\xc0\x80', '\xe0\x80\x80', '\xed\xa0\x80', '\xf4\x90\x80\x80', '\xe2\x82']) {
    expect(decodeText(latin1(wrong)).encoding).toBe('windows-1252');
  }
});
