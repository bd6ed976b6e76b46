import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stateOf } from './camera-state.ts';
import { exactTerm, matchesSelector, parseSelector, type Selectable } from './selector.ts';

const camera: Selectable = {
  name: 'Tür, Süd *',
  host: '127.0.0.1',
  model: 'IB8369A',
  firmware: null,
  serial: null,
  runner: 'firmware',
  delivery: 'ftp',
  labels: { site: 'oslo', model: 'dome' },
  reach: 'offline',
  sync: 'drifted',
  unexpectedSerial: null,
  held: [
    { name: 'alarm', version: 2, outdated: { changed: ['vars.server'], renders: true } },
    { name: 'time-lapse', version: 1, outdated: null },
  ],
};

test.each([
  ['site=oslo,model=IB83*', true],
  [' site = oslo , model != IP* ', true],
  ['site=oslo,model=IB83', false],
  ['site=os*lo*o', false],
  ['state=outdated,template=alarm@2', true],
  ['template=alarm@1', false],
  ['template=*2', false],
  [
    `${exactTerm('name', camera.name)},${exactTerm('label.model', 'dome')},${exactTerm('label.site', 'oslo')}`,
    true,
  ],
  ['label.model=dome', true],
  ['model=dome', false],
  ['zone!=indoor', true],
  ['zone=*', false],
  ['firmware!=*', true],
  ['constructor=*', false],
  ['host=127.0.0..', false],
  ['name=Tür\\, Süd \\*', true],
  ['name=Tu\u0308r*', true],
  ['name=Tür\\*', false],
  ['state=offline,state=drifted', true],
  ['state!=drifted', false],
  ['template=alarm,template=time-*', true],
  ['template!=alarm', false],
])('%s is %s', (selector, expected) => {
  expect(matchesSelector(parseSelector(selector), camera, camera.held)).toBe(expected);
});

test.each(['', ' ', ',', 'site=oslo,', 'oslo', '=oslo', 'site=', 'site==oslo', 'state!=ofline', 'site>=1'])(
  '"%s" is refused',
  (selector) => expect(() => parseSelector(selector)).toThrow(/selector/),
);

test('a pattern fits what the same regular expression fits', () => {
  const text = (...units: string[]) =>
    fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 7 });
  const agrees = fc.property(text('a', 'b', '*'), text('a', 'b'), (pattern, name) => {
    const expected = new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(name);
    expect(matchesSelector(parseSelector(`name=${pattern}`), { ...camera, name })).toBe(expected);
  });
  fc.assert(agrees, { seed: 1, numRuns: 1000 });
});

test('a camera shows its most pressing state', () => {
  expect(stateOf(camera)).toBe('offline');
  expect(stateOf({ ...camera, reach: 'online', unexpectedSerial: 'x' })).toBe('replaced');
  expect(stateOf({ ...camera, reach: 'unknown', sync: 'unknown' })).toBe('new');
});
