import type { Operator } from './operator.ts';
import { rest } from './rest.ts';
import { KEYS, templateOf, VERSIONS } from './templates.ts';
import { groupsOf } from './values.ts';
import { MOMENTS, type WatchedCamera } from './watched-camera.ts';

export function anyLabels({ name, dice }: Operator) {
  return { site: `${name}-${dice.pick(['oslo', 'bergen'])}`, floor: `${name}-${dice.pick([1, 2])}` };
}

/** Afterwards every version renders for every camera, to bytes that none has had. */
export async function renewValues(operator: Operator) {
  const { cameras, values } = operator;
  const value = operator.newWord();
  for (const site of new Set(cameras.map(({ labels }) => labels.site)))
    await operator.setValue(`site=${site}`, 'server', value);
  for (const camera of cameras) {
    if (values.valueOf(camera, 'server') !== value) await operator.setValue(camera, 'server', value);
    if (!values.valueOf(camera, 'port')) await operator.setValue(camera, 'port', value);
  }
}

/** An edit that crossed a deployment could be lost or not, so nothing may be on its way. */
export async function editByHand(
  operator: Operator,
  camera: WatchedCamera,
  template: string,
  remove = false,
) {
  await operator.recover();
  await rest(operator);
  const paths = Object.keys(camera.files).filter((path) => templateOf(path) === template);
  if (paths.length === 0) return;
  const path = operator.dice.pick(paths);
  camera.edit(path, remove ? null : camera.files[path]!.replace(/ v\d/, `$& ${operator.newWord()}`));
  operator.did(remove ? 'removal by hand' : 'edit by hand', `${camera.name} ${path}`);
  await operator.checkDrift(camera, 'report');
}

async function anyRollout(operator: Operator) {
  const { dice, templates, cameras } = operator;
  // Most are of one template, so that they meet.
  const template = dice.pick([templates[0]!, ...templates]);
  await operator.start(template, dice.oneIn(6) ? null : dice.pick(VERSIONS), dice.some(cameras), {
    retries: dice.pick([0, 0, 1]),
    offline: dice.pick(['skip', 'wait', 'fail']),
    ...dice.pick([{}, {}, { waves: [1, '100%'], approval: true }, { waves: [1] }, { concurrency: 1 }]),
    ...(dice.oneIn(5) && { onBreach: 'rollback' }),
  });
}

/** Mostly one that the rollout's state allows, and now and then any. */
async function anyCommand(operator: Operator) {
  const { dice } = operator;
  const ids = [...operator.rollouts.keys(), ...operator.rollbacks.keys()].sort((a, b) => a - b);
  const id = dice.pick(ids.slice(-4));
  const { state, cause } = await operator.api('GET', `rollouts/${id}/summary`);
  const fitting = {
    running: ['pause', 'pause', 'cancel'],
    paused: cause === 'approval' ? ['approve', 'approve', 'cancel'] : ['resume', 'retry', 'cancel'],
    failed: ['retry'],
  }[state as string];
  const any = ['approve', 'pause', 'resume', 'cancel', 'retry', 'rollback'];
  const command = dice.pick(dice.oneIn(4) ? any : (fitting ?? any));
  if (command === 'retry' && operator.lacksValues(id)) await rest(operator);
  await operator.command(id, command);
}

function anyRollback(operator: Operator) {
  const { dice, rollouts } = operator;
  return operator.command(dice.pick([...rollouts.keys()].slice(dice.pick([0, -3, -1]))), 'rollback');
}

function setAnyValue(operator: Operator) {
  const { dice, cameras } = operator;
  const camera = dice.pick(cameras);
  const groups = groupsOf(camera).filter((group) => !group.startsWith('operator='));
  // Values come again, so that a camera can be up to date again without a rollout.
  return operator.setValue(
    dice.pick([camera, ...groups]),
    dice.pick(KEYS),
    dice.pick(['red', 'green', 'blue']),
  );
}

async function unsetAnyValue(operator: Operator) {
  if (operator.values.entries.length === 0) return;
  const { owner, key } = operator.dice.pick(operator.values.entries);
  await operator.setValue(owner, key, null);
}

/** Plays moves that mostly do not wait for each other, so that they overlap. */
export async function playMoves(operator: Operator, count: number) {
  const { dice, cameras, templates } = operator;
  const camera = () => dice.pick(cameras);
  const cut = () => dice.pick(['cut-before', 'cut-after'] as const);
  const weighted: [number, () => unknown][] = [
    [8, () => anyRollout(operator)],
    [6, () => anyCommand(operator)],
    [5, () => anyRollback(operator)],
    [3, () => setAnyValue(operator)],
    [1, () => unsetAnyValue(operator)],
    [1, () => operator.relabel(camera(), anyLabels(operator))],
    [1, () => operator.rename(camera())],
    [2, () => operator.takeOffline(camera())],
    [3, () => operator.failAt(camera(), dice.pick(MOMENTS), cut(), !dice.oneIn(3))],
    [3, () => operator.recover(dice.some(cameras))],
    [2, () => operator.repair(dice.some(cameras), dice.oneIn(2))],
    [1, () => operator.checkDrift(camera(), 'repair')],
    [1, () => editByHand(operator, camera(), dice.pick(templates), dice.oneIn(3))],
    [4, () => rest(operator)],
  ];
  const moves = weighted.flatMap(([weight, move]) => Array<typeof move>(weight).fill(move));
  for (let played = 0; played < count; played++) await dice.pick(moves)();
}
