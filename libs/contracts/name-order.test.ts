import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { byName, compareNames } from './name-order.ts';

describe('the order of names', () => {
  it.each([
    ['numbers by value', ['cam', 'cam-1', 'cam-2', 'cam-2a', 'cam-10', 'cam-100', 'cam-a']],
    ['every number in a name', ['10.0.0.9', '10.0.0.10', '10.0.2.1', '10.0.10.1']],
    ['letters without regard to case', ['alpha', 'Bravo', 'charlie', 'DELTA']],
    ['equal names by code point', ['CAM-1', 'Cam-1', 'cam-001', 'cam-01', 'cam-1', 'CAM-2']],
    ['numbers too long for a double', ['n9007199254740992b', 'n9007199254740993a', 'n10000000000000000000']],
    ['other characters by code point', ['', 'z', 'é', '\uff5e', '\u{1f4f7}']],
  ])('sorts %s', (_, names) => {
    expect(names.toReversed().sort(compareNames)).toEqual(names);
  });

  it('sorts objects by their name', () => {
    expect([{ name: 'cam-10' }, { name: 'cam-2' }].sort(byName)).toEqual([
      { name: 'cam-2' },
      { name: 'cam-10' },
    ]);
  });

  it('is a total order', () => {
    const name = fc.string({ unit: fc.constantFrom(...'0019aAb-:İ\u{1f4f7}'), maxLength: 5 });
    fc.assert(
      fc.property(fc.array(name, { maxLength: 12 }), (names) => {
        const sorted = names.toSorted(compareNames);
        for (const [index, a] of sorted.entries()) {
          for (const b of sorted.slice(index)) {
            expect([compareNames(a, b), compareNames(b, a)]).toEqual(a === b ? [0, 0] : [-1, 1]);
          }
        }
      }),
    );
  });
});
