// Each scene holds a deployment at some command, for the kill to strike there, and returns what follows the restart.
import { expect } from 'vitest';
import { eventually } from '../programs.ts';
import type { Cast } from './episodes.ts';
import { renewValues } from './moves.ts';
import type { Operator } from './operator.ts';
import { DEADLINE_MS, rest } from './rest.ts';
import { MOMENTS, type WatchedCamera } from './watched-camera.ts';

function held(camera: WatchedCamera) {
  return eventually(() => expect(camera.down, `${camera.name} holds a deployment`).toBe(true), DEADLINE_MS);
}

async function holdDuring<T>(operator: Operator, { camera }: Cast, work: () => Promise<T>, moment?) {
  operator.failAt(camera, moment ?? operator.dice.pick(MOMENTS), 'hang', true);
  const result = await work();
  await held(camera);
  return result;
}

export const KILL_SCENES: Record<string, (operator: Operator, cast: Cast) => Promise<() => unknown>> = {
  // A kill costs no retry, so this deployment is queued again once its camera is back.
  async 'a kill strands a camera, which returns during the rollback'(operator, cast) {
    const id = await holdDuring(operator, cast, () => cast.begin({ perMinute: 20 }), 'confirmation');
    return async () => {
      await rest(operator);
      await operator.command(id, 'rollback');
      await operator.recover();
      await rest(operator);
    };
  },

  // Whether a worker or the rollout's next step finds such a deployment first is a race. Each camera runs it anew.
  async 'a kill strands every camera of a rollout that is then rolled back'(operator, cast) {
    const { cameras } = operator;
    for (const camera of cameras) operator.failAt(camera, 'confirmation', 'hang', true);
    const id = await cast.begin();
    for (const camera of cameras) await held(camera);
    return async () => {
      await rest(operator);
      await operator.command(id, 'rollback');
      await operator.recover();
      await rest(operator);
    };
  },

  async 'a kill strikes a rollout'(operator, cast) {
    await holdDuring(operator, cast, () => cast.begin());
    return () => operator.recover();
  },

  async 'a kill strikes a rollback'(operator, cast) {
    await cast.rollOut();
    const id = await cast.rollOut();
    await holdDuring(operator, cast, () => operator.command(id, 'rollback'));
    return () => operator.recover();
  },

  async 'a kill strikes a repair'(operator, cast) {
    await cast.rollOut();
    await renewValues(operator);
    await holdDuring(operator, cast, () => operator.repair(operator.cameras, false));
    return () => operator.recover(operator.dice.some(operator.cameras));
  },
};
