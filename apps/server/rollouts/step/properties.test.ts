import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ROLLOUT_COMMANDS } from '#contracts';
import { Model } from '../testing/model.ts';
import { RATE_SLACK_MS } from './pacing.ts';
import { countCameras } from './member-status.ts';
import { openAt } from './windows.ts';

const RUNS = { seed: 20270104, numRuns: 200 };
const small = (max: number) => fc.integer({ min: 1, max });

const cameras = fc.array(
  fc.record({
    fate: fc.constantFrom('takes', 'takes', 'takes', 'has-it', 'fails', 'offline'),
    fateBack: fc.constantFrom('takes', 'takes', 'takes', 'fails', 'offline'),
    site: fc.constantFrom('a', 'b', null),
    timeZone: fc.constantFrom('UTC', 'Asia/Tokyo'),
  }),
  { minLength: 1, maxLength: 20, size: 'max' },
);

const settings = fc.record(
  {
    waves: fc.array(fc.oneof(small(8), fc.constantFrom('10%', '50%', '100%')), {
      minLength: 1,
      maxLength: 3,
    }),
    concurrency: small(6),
    labelLimits: small(3).map((concurrency) => [{ label: 'site', concurrency }]),
    perMinute: fc.constantFrom(1, 30, 600),
    maxFailures: fc.constantFrom(null, 0, 2, '20%'),
    minSample: small(5),
    soakSeconds: small(100),
    approval: fc.boolean(),
    healthGate: fc.boolean(),
    onBreach: fc.constantFrom('pause', 'rollback'),
    offline: fc.constantFrom('fail', 'wait', 'skip'),
    offlineSeconds: small(10_000),
    windows: fc.constantFrom(['08:00-20:00'], ['mon-fri 11:00-13:00', '22:00-05:00']),
  },
  { requiredKeys: [] },
);

const happenings = fc.array(
  fc.oneof(
    { weight: 3, arbitrary: small(4).map((count) => ({ finish: count })) },
    { weight: 3, arbitrary: fc.constantFrom(50, 700, 61_000, 3_600_000).map((ms) => ({ ms })) },
    small(4).map((count) => ({ begin: count })),
    fc.constantFrom(...ROLLOUT_COMMANDS, 'resume', 'approve', 'rollback').map((command) => ({ command })),
    fc.nat(19).map((position) => ({ returns: position })),
    fc.nat(19).map((position) => ({ superseded: position })),
    fc.boolean().map((healthy) => ({ healthy })),
  ),
  { maxLength: 50, size: 'max' },
);

function happen(model: Model, { finish, begin, ms, command, returns, superseded, healthy }) {
  if (finish) model.finish(finish);
  if (begin) model.begin(begin);
  if (ms) model.now += ms;
  if (command) model.command(command);
  if (model.cameras[returns]) model.cameras[returns].fate = 'takes';
  if (model.cameras[superseded]) model.cameras[superseded].facts.superseded = true;
  if (healthy !== undefined && model.last.phase === 'judging')
    model.checkpoint.verdict = { healthy, text: '' };
}

function stepWithinLimits(model: Model) {
  const { concurrency, labelLimits, windows, offline } = model.settings;
  const [statuses, released] = [model.statuses, model.releases.length];
  const mayRelease = !['paused', 'cancelled', 'rolling_back', 'rolled_back'].includes(model.state);
  model.step();
  for (const { position } of model.releases.slice(released)) {
    const { wave, timeZone } = model.cameras[position]!;
    expect(mayRelease && wave <= model.checkpoint.wave && openAt(windows, model.now)(timeZone)).toBe(true);
    expect(['pending', 'returned']).toContain(statuses[position]);
  }
  expect(model.active.length).toBeLessThanOrEqual(concurrency ?? Infinity);
  for (const own of ['a', 'b']) {
    const { length } = model.active.filter(({ site }) => site === own);
    expect(length).toBeLessThanOrEqual(labelLimits[0]?.concurrency ?? Infinity);
  }
  const holders = model.cameras.filter(({ facts }) => facts.changed && !facts.undone);
  if (model.state === 'rolled_back') {
    expect(holders).toEqual([]);
    expect(model.statuses).toContain('rolled_back');
  }
  for (const rollback of model.rollbacks.filter(({ state }) => state === 'succeeded'))
    expect(rollback.statuses.filter((status) => status !== 'changed')).toEqual([]);
  const { total, deploying, offline: away, ...parts } = countCameras(model.snapshot.cohorts, offline);
  expect(Object.values(parts).reduce((sum, count) => sum + count)).toBe(total);
}

test('whatever happens, no limit, window, pause or wave is overstepped, and no camera is lost', () => {
  const property = fc.property(cameras, settings, happenings, (fleet, given, events) => {
    const model = new Model(fleet, given);
    stepWithinLimits(model);
    for (const event of events) {
      happen(model, event);
      stepWithinLimits(model);
    }
    const perMs = (given.perMinute ?? Infinity) / 60_000;
    const tooSoon = model.releases.filter((last, end) =>
      model.releases.some(
        ({ time }, start) => start < end && end - start > (last.time - time + RATE_SLACK_MS) * perMs,
      ),
    );
    expect(tooSoon).toEqual([]);
  });
  fc.assert(property, RUNS);
});

test('every rollout comes to rest by itself, and to an end if its pauses are answered', () => {
  const property = fc.property(cameras, settings, happenings, (fleet, given, events) => {
    const model = new Model(fleet, given);
    for (const event of events) {
      model.step();
      happen(model, event);
    }
    for (let hours = 0; model.play().last.again !== 'never' || model.state === 'paused'; hours++) {
      if (hours > 1000) throw new Error(`It is still ${model.state}, ${model.last.phase}.`);
      if (model.state === 'paused')
        model.command(model.checkpoint.cause === 'approval' ? 'approve' : 'resume');
      happen(model, { ms: 3_600_000, healthy: hours % 3 > 0 });
    }
    expect(['succeeded', 'failed', 'cancelled', 'rolled_back']).toContain(model.state);
    const counts = countCameras(model.snapshot.cohorts, model.settings.offline);
    expect(counts).toMatchObject({ pending: 0, offline: 0 });
    if (model.state === 'succeeded') expect(counts.failed).toBe(0);
  });
  fc.assert(property, RUNS);
});
