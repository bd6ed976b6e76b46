import { isDeepStrictEqual as same } from 'node:util';
import { expect } from 'vitest';
import type { CameraView, Deployment, Rollout } from '#contracts';
import type { History } from './history.ts';
import type { Operator } from './operator.ts';
import { filesWhere, render } from './templates.ts';
import type { WatchedCamera } from './watched-camera.ts';

export interface Witness {
  camera: WatchedCamera;
  history: History;
  deployments: Deployment[];
}

/** `succeeded` and `rolled_back` are true of the rollout, and of each camera in it. */
export function expectTrueRollout(
  operator: Operator,
  rollout: Rollout,
  rollback: Rollout | undefined,
  witnesses: Witness[],
) {
  const { id, state, template, undoes } = rollout;
  const ordered = operator.rollouts.get(id);
  const label = (words: string) =>
    `Rollout ${id} is ${state} (${rollout.cameras.map((one) => `${one.name} ${one.state}`).join(', ')}): ${words}`;

  for (const { camera, history, deployments } of witnesses) {
    const { name } = camera;
    const shown = rollout.cameras.find((one) => one.name === name)?.state;
    if (ordered) expect(shown !== undefined, label(`is ${name} in it?`)).toBe(ordered.inputs.has(camera));
    if (shown === 'succeeded') expect(history.arrived, label(`${name} never got it`)).toContain(id);
    expect(shown === 'rolled_back', label(`is ${name} back?`)).toBe(history.undone.has(id));

    if (state === 'succeeded' && shown && !history.arrived.has(id)) {
      const wasTakenOver = [...operator.rollouts].some(
        ([other, later]) => other > (undoes ?? id) && later.template === template && later.inputs.has(camera),
      );
      const isExcused =
        shown === 'superseded'
          ? wasTakenOver || history.undone.has(undoes!)
          : ordered?.offline === 'skip' && (shown === 'skipped' || shown === 'cancelled');
      expect(isExcused, label(`${name} never got it`)).toBe(true);
    }
    if (state === 'rolled_back') {
      const isStranded = deployments.some((one) => one.rollout === id && one.state === 'stranded');
      const holds = isStranded || history.latest(template)?.rollout === id;
      expect(holds, label(`${name} holds its change`)).toBe(false);
    }
  }

  const isEmpty = witnesses.every(({ history }) => !history.undone.has(id));
  if (state === 'rolled_back') expect(isEmpty, label('no camera was rolled back')).toBe(false);
  if (state === 'succeeded') {
    const hasArrived = witnesses.some(({ history }) => history.arrived.has(id));
    expect(hasArrived, label('no camera got it')).toBe(true);
  }
  const isGone = witnesses.every(
    ({ history, deployments }) =>
      history.changes.every((change) => change.rollout !== id) &&
      deployments.every((one) => one.rollout !== id || one.finishedAt !== null),
  );
  if (isGone && !isEmpty && rollback?.state !== 'paused')
    expect(state, label('every camera is restored')).toBe('rolled_back');
}

/** `outdated` and `synced` are true of the camera. `isSelected` tells whether `state=outdated` selects it. */
export function expectTrueCamera(
  operator: Operator,
  { camera, history, deployments }: Witness,
  view: CameraView,
  isSelected: boolean,
) {
  const { name } = camera;
  const held = [...history.templates].filter(([, { version }]) => version !== null).sort();
  expect(view.templates, `The templates of ${name}`).toEqual(
    held.map(([template, { version }]) => ({ name: template, version })),
  );

  const today = operator.values.today(camera);
  const outdated = held.flatMap(([template, { version, deployed }]) =>
    same(render(template, version!, today), deployed) ? [] : template,
  );
  expect(
    { isSelected, templates: view.outdated.map(({ template }) => template) },
    `What is outdated on ${name}`,
  ).toEqual({ isSelected: outdated.length > 0, templates: outdated });
  if (held.length > 0) operator.run.covered.add(isSelected ? 'camera outdated' : 'camera up to date');

  if (view.state === 'synced' || view.sync === 'synced') {
    const deployed = Object.assign({}, ...held.map(([, template]) => template.deployed));
    expect(camera.files, `The files of ${name}, which is synced`).toEqual(deployed);
  }
  if (deployments.some(({ state }) => state === 'stranded')) return;
  expect(camera.files, `The files of ${name}`).toEqual(history.files);
  expect(camera.loaded, `The loaded tasks of ${name}`).toEqual(
    filesWhere(history.files, (path) => path.endsWith('.xml')),
  );
}
