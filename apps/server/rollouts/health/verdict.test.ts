import { expect, test } from 'vitest';
import { judge, type Logged } from './verdict.ts';

function logged({ errors = 0, failedProcesses = 0, firings = 0 }: Partial<Logged>): Logged {
  return { errors, failedProcesses, firings, entries: errors + failedProcesses + firings };
}

function camera(before: Partial<Logged>, after: Partial<Logged>, dayBefore = {}, upgraded = true) {
  return {
    name: 'gate',
    wave: 1,
    finding: 'healthy',
    log: 'agent',
    upgraded,
    before: logged(before),
    after: logged(after),
    dayBefore: logged(dayBefore),
  };
}

const steady = (count: number) => Array.from({ length: count }, () => camera({ firings: 5 }, { firings: 5 }));

test.each([
  [
    '12 errors since the change, where there were 0 in the same time before, on 1 camera of 1 (gate: 12 now, 0 before)',
    [camera({}, { errors: 12 })],
  ],
  ['3 failed processes', [camera({ firings: 3 }, { firings: 3, failedProcesses: 3 })]],
  ['412 firings since the change, where there were 37', [camera({ firings: 37 }, { firings: 412 })]],
  ['0 firings since the change, where there were 40', [camera({ firings: 40 }, {})]],
  ['on 10 cameras of 50', [...steady(40), ...Array.from({ length: 10 }, () => camera({}, { errors: 1 }))]],
])('it trips, and says "%s"', (words, cameras) => {
  expect(judge(cameras, null)).toEqual({ healthy: false, text: expect.stringContaining(words) });
});

test.each([
  ['a few errors on a quiet camera', [camera({}, { errors: 4 })]],
  ['a few firings more or fewer', [camera({ firings: 1 }, { firings: 9 }), camera({ firings: 3 }, {})]],
  ['errors that were there before', [camera({ errors: 100 }, { errors: 150 })]],
  ['a rare failed process', [camera({ firings: 200 }, { firings: 200, failedProcesses: 3 })]],
  ['one noisy camera among many', [...steady(50), camera({}, { errors: 500 })]],
  ['a morning as busy as the last', [camera({ firings: 2 }, { firings: 300 }, { firings: 250 })]],
  ['the firings of a first installation', [camera({}, { firings: 300 }, {}, false)]],
])('it passes %s', (_, cameras) => {
  expect(judge(cameras, null)).toEqual({ healthy: true, text: expect.stringContaining('passed') });
});

test('it says which signs it could judge, and counts no silence of a log that cannot speak as health', () => {
  const { healthy, text } = judge(
    ['plain', 'none'].map((log) => ({ ...camera({}, {}), log })),
    null,
  );
  expect([healthy, text]).toEqual([true, expect.stringContaining('no logs that can show')]);
  expect(text).toContain(
    '2 cameras for connection and files, 1 for restarts, 0 for errors, 0 for failed processes and 0 for firings',
  );
});

test.each([
  [null, 1, false],
  [1, 1, true],
  [1, 2, false],
  ['10%', 2, true],
  ['10%', 3, false],
])(
  'with a threshold of %s, %i lost cameras of 20 pass: %s. They are named either way',
  (maxFailures, lost, healthy) => {
    const cameras = steady(20).map((one, index) =>
      index < lost ? { ...one, name: 'far', finding: 'unreachable' } : one,
    );
    expect(judge(cameras, maxFailures)).toEqual({
      healthy,
      text: expect.stringContaining(`${lost} of 20 cameras could not be reached (far`),
    });
  },
);

test('a wave without one healthy camera is no evidence, whatever may fail', () => {
  expect(judge([{ ...camera({}, {}), finding: 'unreachable' }], 5).healthy).toBe(false);
});

test('a lost canary is not outweighed by a large later wave', () => {
  const later = steady(50).map((one) => ({ ...one, wave: 2 }));
  expect(judge([{ ...camera({}, {}), finding: 'restarted' }, ...later], '10%').healthy).toBe(false);
});

test('chance alone trips it for fewer than one wave in a hundred', () => {
  let seed = 1;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  const poisson = (mean: number) => {
    let count = 0;
    for (let product = random(); product > Math.exp(-mean); product *= random()) count++;
    return count;
  };
  for (const mean of [0.2, 1, 5, 30]) {
    const stretch = () => ({
      errors: poisson(mean),
      failedProcesses: poisson(mean / 10),
      firings: poisson(mean),
    });
    for (const size of [1, 10]) {
      const waves = Array.from({ length: 300 }, () =>
        Array.from({ length: size }, () => camera(stretch(), stretch())),
      );
      expect(waves.filter((wave) => !judge(wave, null).healthy).length).toBeLessThan(3);
    }
  }
});
