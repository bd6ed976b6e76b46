import { expect, test } from 'vitest';
import { completed, queryErrorIn, termOf, typingAt, withoutTerm, withTerm } from './query-text.ts';

test.each([
  ['', 'tag:x'],
  ['siren', 'siren tag:x'],
  ['a OR b', '(a OR b) tag:x'],
  ['(a OR b)', '(a OR b) tag:x'],
  ['(a) OR (b)', '((a) OR (b)) tag:x'],
  ['tag:x OR b', '(tag:x OR b) tag:x'],
  ['"a tag:x b"', '"a tag:x b" tag:x'],
  ['a tag:x b', 'a tag:x b'],
])('%j narrowed to a tag is %j', (query, narrowed) => {
  expect(withTerm(query, 'tag:x')).toBe(narrowed);
});

test.each([
  ['tag:x', ''],
  ['"a tag:x" tag:xy tag:x b', '"a tag:x" tag:xy b'],
  ['-tag:x', null],
  ['NOT tag:x a', null],
  ['tag:x OR a', null],
])('%j without the tag is %j', (query, rest) => {
  expect(withoutTerm(query, 'tag:x')).toBe(rest);
});

test('a value with quotes and stars is taken literally', () => {
  const term = termOf('camera', 'a "b" * \\');
  expect(withoutTerm(withTerm('c', term), term)).toBe('c');
});

test.each([
  ['siren -ca|', 'camera:', 'siren -camera:|'],
  ['(level:w|arn OR a)', 'warning', '(level:warning |OR a)'],
  ['(a OR kind:|)', 'exit', '(a OR kind:exit|)'],
  ['camera:"north g|', '"north gate"', 'camera:"north gate" |'],
])('%j is completed with %j', (typed, text, outcome) => {
  const query = typed.replace('|', '');
  const next = completed(query, typingAt(query, typed.indexOf('|'))!, text);
  expect(next).toEqual({ query: outcome.replace('|', ''), caret: outcome.indexOf('|') });
});

test('phrases and addresses are not completed', () => {
  expect([typingAt('"a ca', 5), typingAt('ftp://ca', 8)]).toEqual([null, null]);
});

test('what the server would refuse is found first', () => {
  expect(['a (b', 'a\x1b', 'a'.repeat(1001), 'a'].map((query) => queryErrorIn(query)?.position)).toEqual([
    2,
    1,
    1000,
    undefined,
  ]);
});
