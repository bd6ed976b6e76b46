import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LogQueryError, parseLogQuery, quoteLogValue } from './logs-query.ts';
import { logWords } from './logs-words.ts';

const text = (words: string, prefix = false) => ({ type: 'text', text: words, prefix });

test.each([
  [
    'a b OR -c',
    {
      type: 'or',
      parts: [
        { type: 'and', parts: [text('a'), text('b')] },
        { type: 'not', part: text('c') },
      ],
    },
  ],
  ['(main() OR “x y”*)', { type: 'or', parts: [text('main()'), text('x y', true)] }],
  ['http://127.0.0.1:80/a', text('http://127.0.0.1:80/a')],
  ['ORANGE AND --user', { type: 'and', parts: [text('ORANGE'), text('--user')] }],
  ['level:>=warn', { type: 'range', field: 'level', min: 0, max: 4 }],
  ['Level:<error', { type: 'range', field: 'level', min: 4, max: 7 }],
  ['label.site:"north gate"', { type: 'label', key: 'site', pattern: ['north gate'] }],
  [
    'tag:(a OR *b)',
    { type: 'or', parts: [['a'], ['', 'b']].map((pattern) => ({ type: 'field', field: 'tag', pattern })) },
  ],
])('%s is read', (query, expected) => expect(parseLogQuery(query)).toEqual(expected));

test.each([
  ['a "b', 2, 'not closed'],
  ['a (b OR c', 2, 'not closed'],
  ['a b)', 3, 'closes nothing'],
  ['a OR', 4, 'missing'],
  ['x level:loud', 8, 'one of'],
  ['exit:one', 5, 'whole number'],
  ['camera: gate', 7, 'needs a value'],
  ['x *.xml', 2, 'end of a word'],
  ['('.repeat(500), 20, 'deep'],
])('the mistake in %s is pointed at', (query, position, cure) => {
  expect(() => parseLogQuery(query)).toThrow(
    expect.objectContaining({ position, message: expect.stringContaining(cure) }),
  );
});

test('any text is read or refused at a place, and any value can be quoted', () => {
  const piece = fc.constantFrom(...'a * - ( ) " “ \\ OR AND NOT tag: exit: label.a: > 1'.split(' '), ' ');
  const property = fc.property(fc.array(piece, { minLength: 1 }), (pieces) => {
    const query = pieces.join('');
    expect(parseLogQuery(`tag:${quoteLogValue(query)}`)).toMatchObject({ pattern: [query] });
    try {
      parseLogQuery(query);
    } catch (error) {
      expect((error as LogQueryError).position).toBeLessThanOrEqual(query.length);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 2000 });
});

test.each([
  ['/mnt/Flash/a_b.sh', 'mnt flash a b sh'],
  ['TÜR Straße ΟΔΟΣ', 'tür strasse οδοσ'],
  ['Tu\u0308r \x1b[31merror\0x', 'tür error x'],
  ['北門camera', '北 門 camera'],
])('the words of %j', (given, words) => expect(logWords(given)).toBe(words));
