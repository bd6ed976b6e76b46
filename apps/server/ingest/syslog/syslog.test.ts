import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Framing, LONGEST_FRAME } from './framing.ts';
import { parseSyslog } from './syslog-message.ts';

const clock = { month: 12, day: 3, hour: 16, minute: 57, second: 34 };

test.each([
  [
    '<11>Dec  3 16:57:34 gate crond[7]: a: b\n',
    { level: 'error', time: clock, host: 'gate', tag: 'crond', message: 'a: b' },
  ],
  [
    '<14>Dec  3 16:57:34 [EVENT MGR]: reload\0',
    { level: 'info', host: null, tag: 'EVENT MGR', message: 'reload' },
  ],
  ['<14>Dec  3 16:57:34 no tag here', { host: null, tag: '', message: 'no tag here' }],
  ['<12>kernel: no stamp', { level: 'warning', time: null, tag: 'kernel', message: 'no stamp' }],
  [
    '<165>1 2003-10-11T22:14:15.003+02:00 gate app 1 ID [a@1 k="\\"] x"][b] \xef\xbb\xbfT\xc3\xbcr',
    {
      time: Date.parse('2003-10-11T20:14:15.003Z'),
      host: 'gate',
      tag: 'app',
      data: '[a@1 k="\\"] x"][b]',
      message: 'Tür',
    },
  ],
  ['<15>1 - - - - - -', { level: 'debug', time: null, host: null, tag: '', message: '' }],
  ['<13>Dec  3 16:57:34 t: T\xfcr \0\x1b[2J', { message: 'Tür \0\x1b[2J' }],
  ['<11>Foo 99 whatever', { level: 'error', tag: '', message: '<11>Foo 99 whatever' }],
  ['just: text', { level: 'notice', tag: '', message: 'just: text' }],
])('%j is read', (line, expected) =>
  expect(parseSyslog(Buffer.from(line, 'latin1'))).toMatchObject(expected),
);

test('both framings give the same messages, mixed and however the stream is cut', () => {
  const message = fc.record({ counted: fc.boolean(), text: fc.stringMatching(/^[a-z0-9 <]{0,20}$/) });
  const property = fc.property(fc.array(message), fc.integer({ min: 1, max: 30 }), (messages, size) => {
    const frames = messages.map(({ counted, text }) => (counted ? `<13>a\n${text}` : `<13>${text}\n`));
    const stream = Buffer.from(
      frames.map((frame, n) => (messages[n]!.counted ? `${frame.length} ${frame}` : frame)).join(''),
    );
    const framing = new Framing();
    const found = [];
    for (let at = 0; at < stream.length; at += size)
      found.push(...framing.push(stream.subarray(at, at + size)));
    expect(found.map(String)).toEqual(frames);
  });
  fc.assert(property, { seed: 7 });
});

test('an overlong message comes in parts, and a line that starts with a number is no count', () => {
  const framing = new Framing();
  const long = `<13>${'x'.repeat(LONGEST_FRAME)}`;
  const frames = [
    ...framing.push(Buffer.from(`${long.length} ${long}${long}\n12 monkeys\nrest`)),
    ...framing.end(),
  ];
  expect(frames.map(({ length }) => length)).toEqual([LONGEST_FRAME, 4, LONGEST_FRAME, 5, 11, 4]);
});
