import { describe, expect, test } from 'vitest';
import { many, Model } from '../testing/model.ts';
import { progressOf } from './progress.ts';

const fails = { fate: 'fails' } as const;
const offline = { fate: 'offline' } as const;

test('by default every camera is released at once, and failures stop nothing', () => {
  const rollout = new Model([...many(500, fails), offline, ...many(499)]);
  expect(rollout.step().release).toHaveLength(1000);
  expect(rollout.play()).toMatchObject({ state: 'failed', last: { again: 'never', phase: null } });
  expect(rollout.statuses.filter((status) => status === 'changed')).toHaveLength(499);
});

describe('the failure threshold', () => {
  test('stops at a failed first wave, however small, and a resume accepts that failure only', () => {
    const rollout = new Model([fails, {}, fails, ...many(7)], { waves: [1, 2, '100%'] }).play();
    expect([rollout.state, rollout.releases.length]).toEqual(['paused', 1]);
    expect(rollout.checkpoint.reason).toBe('1 of 1 failed in wave 1, and the threshold is 10%.');
    rollout.command('resume');
    expect([rollout.play().state, rollout.releases.length]).toEqual(['paused', 3]);
    rollout.command('resume');
    expect([rollout.play().state, rollout.releases.length]).toEqual(['failed', 10]);
  });

  test('waits for its sample, must be exceeded, and takes back what is queued', () => {
    const rollout = new Model([fails, ...many(9), fails, ...many(20)], { maxFailures: '10%' });
    rollout.step();
    for (const count of [1, 9]) {
      rollout.finish(count);
      expect(rollout.step().state).toBe('running');
    }
    rollout.finish(1);
    rollout.begin(2);
    expect(rollout.step()).toMatchObject({ state: 'paused', phase: 'stopping' });
    expect(rollout.active).toHaveLength(2);
  });

  test('as a count is of the whole rollout', () => {
    const rollout = new Model([fails, {}, fails, {}, {}, {}], { waves: [2], maxFailures: 1 }).play();
    expect([rollout.state, rollout.releases.length]).toEqual(['paused', 4]);
  });

  test('has nothing to pause after the last camera, but still rolls back', () => {
    expect(new Model([{}, fails], { waves: [1] }).play().state).toBe('failed');
    expect(new Model([{}, fails], { waves: [1], onBreach: 'rollback' }).play().state).toBe('rolled_back');
  });

  test('ends its pause when the failed are retried', () => {
    const rollout = new Model([fails, {}], { waves: [1] }).play();
    rollout.cameras[0]!.fate = 'takes';
    rollout.command('retry');
    expect(rollout.play().state).toBe('succeeded');
  });
});

test('a rollback begins only when the cameras on their way have ended', () => {
  const rollout = new Model(many(3));
  rollout.step();
  rollout.begin(1);
  rollout.command('rollback');
  expect([rollout.step().phase, rollout.rollback]).toEqual(['stopping', null]);
  expect(rollout.play().statuses).toEqual(['rolled_back', 'cancelled', 'cancelled']);
  expect(rollout.command('retry')).toMatch(/rolled back/);
});

describe('the state after a rollback', () => {
  const rolledBack = (rollout: Model) => (
    expect(rollout.command('rollback')).toBeUndefined(),
    rollout.play()
  );

  test.each([
    ['takes', 'takes', 'rolled_back'],
    ['takes', 'fails', 'failed'],
    ['takes', 'offline', 'failed'],
    ['fails', 'offline', 'succeeded'],
  ] as const)('where one camera %s and one %s is %s', (first, second, state) => {
    expect(rolledBack(new Model([{ fateBack: first }, { fateBack: second }]).play()).state).toBe(state);
  });

  test('follows a camera that returns later, and so does the rollback', () => {
    const rollout = rolledBack(new Model([{}, { fateBack: 'offline' }]).play());
    expect(rollout.rollback?.state).toBe('failed');
    rollout.rollbacks[0]!.cameras[1]!.fate = 'takes';
    expect(rollout.play()).toMatchObject({ state: 'rolled_back', rollback: { state: 'succeeded' } });
  });

  test('is not rolled back while a camera is stranded, whose deployment is recalled', () => {
    const rollout = new Model([{}, fails]).play();
    rollout.cameras[1]!.facts.stranded = true;
    expect(rolledBack(rollout)).toMatchObject({ state: 'failed', last: { recall: true, again: 'later' } });
    rollout.cameras[1]!.facts.stranded = false;
    expect(rollout.play().state).toBe('rolled_back');
  });

  test('recalls a stranded deployment from the start, not only when the others are back', () => {
    const rollout = new Model([{}, fails]).play();
    rollout.cameras[1]!.facts.stranded = true;
    rollout.command('rollback');
    expect(rollout.step()).toMatchObject({ phase: 'undoing', recall: true });
  });

  test('stays when later rollouts have every camera, and is no success when nothing had changed', () => {
    const overtaken = new Model(many(2)).play();
    for (const { facts } of overtaken.cameras) facts.movedOn = true;
    expect(rolledBack(overtaken)).toMatchObject({ state: 'succeeded', rollback: { state: 'cancelled' } });
    expect(new Model([{ fate: 'has-it' }]).play().command('rollback')).toMatch(/changed no camera/);
    expect(rolledBack(new Model([{}], { startAt: '2100-01-01T00:00:00Z' }).play()).state).toBe('cancelled');
    expect(new Model([fails], { onBreach: 'rollback' }).play()).toMatchObject({
      state: 'failed',
      rollback: null,
    });
  });
});

test('the gates come in turn: soak, health, approval', () => {
  const rollout = new Model(many(2), { waves: [1], soakSeconds: 60, healthGate: true, approval: true });
  expect(rollout.play().after(59).last.phase).toBe('soaking');
  expect(rollout.after(1).last.phase).toBe('judging');
  rollout.checkpoint.verdict = { healthy: true, text: '' };
  expect(rollout.play().checkpoint.cause).toBe('approval');
  expect(rollout.command('resume')).toMatch(/is waiting for approval/);
  rollout.command('approve');
  expect(rollout.play().after(60).last.phase).toBe('judging');
  rollout.checkpoint.verdict = { healthy: false, text: 'Errors.' };
  expect(rollout.play()).toMatchObject({
    state: 'paused',
    checkpoint: { cause: 'health', reason: 'Errors.' },
  });
  rollout.command('resume');
  expect(rollout.play().state).toBe('succeeded');
});

test('a wave that changed nothing needs no soak, nor does the last without a health gate', () => {
  expect(new Model([{ fate: 'has-it' }, {}], { waves: [1], soakSeconds: 60 }).play().state).toBe('succeeded');
});

describe('an offline camera', () => {
  test('that is waited for holds up its wave until it returns, or its time runs out', () => {
    const rollout = new Model([offline, offline, {}], { waves: [1], offline: 'wait', maxFailures: null });
    expect([rollout.play().after(3600).last.phase, rollout.releases.length]).toEqual(['offline', 1]);
    rollout.cameras[0]!.fate = 'takes';
    expect(rollout.play().after(86_401).statuses).toEqual(['changed', 'failed', 'changed']);
    expect(rollout.state).toBe('failed');
  });

  test('that is skipped holds up nothing, and catches up after the end, for a time', () => {
    const rollout = new Model([{}, offline, offline], { waves: [1], offline: 'skip' }).play();
    expect(rollout).toMatchObject({ state: 'succeeded', last: { phase: null, again: 'later' } });
    rollout.cameras[1]!.fate = 'takes';
    expect(rollout.play().after(8 * 86_400).statuses).toEqual(['changed', 'changed', 'skipped']);
    expect(rollout.last.again).toBe('never');
  });

  test('does not catch up with a version that failed its threshold, or once that is cancelled', () => {
    const bad = new Model([fails, offline], { offline: 'skip', maxFailures: 0 }).play();
    const cancelled = new Model([{}, offline], { offline: 'skip' }).play();
    expect(cancelled.command('cancel')).toBeUndefined();
    for (const rollout of [bad, cancelled]) {
      rollout.cameras[1]!.fate = 'takes';
      expect(rollout.play().statuses[1]).toBe('skipped');
    }
  });

  test('does not pass for a first wave', () => {
    const rollout = new Model([offline, {}], { waves: [1], offline: 'skip' }).play();
    expect(rollout).toMatchObject({ state: 'paused', checkpoint: { cause: 'untested' } });
  });
});

test('nothing begins before the start time, and then each camera in its own window', () => {
  const cameras = ['Asia/Tokyo', 'Europe/Oslo'].map((timeZone) => ({ timeZone }));
  const rollout = new Model(cameras, { startAt: '2027-01-04T14:00:00Z', windows: ['21:00-02:00'] });
  expect(rollout.play().last.phase).toBe('scheduled');
  expect(rollout.after(2 * 3600).statuses).toEqual(['changed', 'pending']);
  expect(rollout.after(6 * 3600 - 1).last).toMatchObject({ phase: 'window', until: rollout.now + 1000 });
  expect(rollout.after(1).state).toBe('succeeded');
});

test('a camera that is still queued when its window closes is taken back', () => {
  const rollout = new Model(many(2), { windows: ['12:00-12:01'] });
  rollout.step();
  rollout.begin(1);
  expect(rollout.after(60).statuses).toEqual(['changed', 'pending']);
});

test('a full site does not hold up the others, and a limit may be for one site alone', () => {
  const cameras = [...many(3, { site: 'thin' }), ...many(3, { site: 'wide' }), {}];
  const limited = (value?: string) =>
    new Model(cameras, { labelLimits: [{ label: 'site', value, concurrency: 1 }] });
  expect(limited().step().release).toEqual([0, 3, 6]);
  expect(limited('thin').step().release).toEqual([0, 3, 4, 5, 6]);
});

test('a paused rollout ends when a newer one has taken over all that it had left', () => {
  const rollout = new Model(many(2), { waves: [1], approval: true }).play();
  rollout.cameras[1]!.facts.superseded = true;
  expect(rollout.play()).toMatchObject({ state: 'cancelled', checkpoint: { cause: 'superseded' } });
});

test('the time left counts the cameras, the limit and the soaks to come', () => {
  const rollout = new Model(many(30), { waves: [10], concurrency: 5, soakSeconds: 100 });
  rollout.step();
  rollout.finish();
  const step = rollout.step();
  rollout.checkpoint.busyMs = 2000;
  // Five more batches of two seconds, and two soaks.
  expect(progressOf(rollout.snapshot, step, 128, rollout.now).secondsLeft).toBe(210);
});
