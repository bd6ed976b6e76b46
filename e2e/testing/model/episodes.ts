// Chance and timing decide what single moves come to. An episode starts at rest with every camera up, and comes to
// its outcomes on any machine and after any past. So a run is sure to cover them.
import { anyLabels, editByHand, renewValues } from './moves.ts';
import type { Operator } from './operator.ts';
import { rest } from './rest.ts';
import { VERSIONS } from './templates.ts';

export function castOf(operator: Operator) {
  const { dice, cameras } = operator;
  const [template, other] = dice.shuffled(operator.templates) as [string, string];
  const version = dice.pick(VERSIONS);
  /** It changes every camera. */
  const begin = async (settings = {}, which = template) => {
    await renewValues(operator);
    return (await operator.start(which, version, cameras, { retries: 0, ...settings }))!;
  };
  return {
    template,
    other,
    version,
    camera: dice.pick(cameras),
    begin,
    async rollOut(settings = {}, which = template) {
      const id = await begin(settings, which);
      await rest(operator);
      return id;
    },
    async command(id: number, command: string) {
      await operator.command(id, command);
      await rest(operator);
    },
  };
}
export type Cast = ReturnType<typeof castOf>;

const APPROVAL = { waves: [1], approval: true };

export const EPISODES: Record<string, (operator: Operator, cast: Cast) => Promise<unknown>> = {
  async 'values change between waves'(operator, { camera, other, rollOut, command }) {
    const id = await rollOut(APPROVAL);
    await operator.relabel(camera, anyLabels(operator));
    await operator.rename(camera);
    await rollOut({}, other);
    await command(id, 'approve');
    await command(id, 'cancel');
  },

  async 'a rollout waits for a camera'(operator, { camera, rollOut, command }) {
    await operator.takeOffline(camera);
    const id = await rollOut({ offline: 'wait' });
    await command(id, 'pause');
    await renewValues(operator);
    await operator.recover();
    await command(id, 'resume');
  },

  async 'a skipped camera catches up'(operator, { camera, rollOut }) {
    await operator.takeOffline(camera);
    await rollOut({ offline: 'skip' });
    await renewValues(operator);
  },

  async 'one camera is offline and one lacks a value'(operator, { camera, template, version, command }) {
    await renewValues(operator);
    const [offline, third] = operator.cameras.filter((one) => one !== camera);
    for (const one of operator.cameras) await operator.setValue(one, 'server', operator.newWord());
    for (const { owner, key } of operator.values.entries)
      if (key === 'server' && owner !== offline && owner !== third) await operator.setValue(owner, key, null);
    await operator.takeOffline(offline!);
    const id = await operator.start(template, version, operator.cameras, { retries: 0, offline: 'fail' });
    await rest(operator);
    await renewValues(operator);
    await operator.recover();
    await command(id!, 'retry');
  },

  async 'a rollback misses a camera'(operator, { camera, begin, rollOut, command }) {
    await rollOut();
    const id = await begin();
    await rest(operator);
    await operator.takeOffline(camera);
    await command(id, 'rollback');
  },

  async 'rollouts are rolled back out of turn'(operator, { camera, template, rollOut, command }) {
    const first = await rollOut();
    await renewValues(operator);
    const second = await operator.start(template, operator.dice.pick(VERSIONS), [camera]);
    await rest(operator);
    for (const id of [first, second!, first]) await command(id, 'rollback');
  },

  async 'a camera strands'(operator, { camera, rollOut, command }) {
    operator.failAt(camera, operator.dice.pick(['rename', 'reload', 'confirmation']), 'cut-after', true);
    await command(await rollOut(), operator.dice.pick(['rollback', 'retry']));
  },

  async 'drift is repaired after a change of values'(operator, { camera, template, rollOut }) {
    await rollOut();
    await renewValues(operator);
    await editByHand(operator, camera, template, true);
    await operator.checkDrift(camera, 'repair');
    await editByHand(operator, camera, template);
    await operator.repair([camera], true);
    await operator.repair([camera], false);
    await renewValues(operator);
  },

  async 'an edit outlasts another template and a rollback'(operator, cast) {
    await cast.rollOut();
    await editByHand(operator, cast.camera, cast.template);
    await cast.begin({}, cast.other);
    await cast.command(await cast.rollOut(), 'rollback');
  },

  async 'a removal is rolled back'(operator, { template, begin, command }) {
    await begin();
    const id = await operator.start(template, null);
    await rest(operator);
    await renewValues(operator);
    await command(id!, 'rollback');
  },

  async 'a breach rolls back'(operator, { camera, rollOut }) {
    operator.failAt(camera, 'confirmation', 'cut-before', false);
    await rollOut({ onBreach: 'rollback' });
  },

  async 'every camera is brought up to date'(operator, { begin }) {
    for (const template of operator.templates) await begin({}, template);
    await operator.repair(operator.cameras, false);
  },
};
