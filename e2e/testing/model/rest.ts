import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import type { Deployment, Rollout, RolloutSummary } from '#contracts';
import { eventually } from '../programs.ts';
import { expectTrueCamera, expectTrueRollout } from './claims.ts';
import { History, Violation } from './history.ts';
import type { Operator } from './operator.ts';
import type { WatchedCamera } from './watched-camera.ts';

/** It only catches a hang. */
export const DEADLINE_MS = 180_000;
/** The pause before a stranded deployment's next try doubles, up to minutes. A new order ends it. */
const PATIENT_TRIES = 4;

const isCalm = ({ phase }: RolloutSummary) => phase === null || phase === 'offline';

/** Fails while one is under way. A stranded one stays so for as long as its camera is down. */
async function deploymentsAtRest(operator: Operator, camera: WatchedCamera): Promise<Deployment[]> {
  const { items } = await operator.api('GET', `cameras/${camera.name}/deployments`);
  const busy = items.find(({ state, finishedAt }) => !finishedAt && !(state === 'stranded' && camera.down));
  if (busy?.state === 'stranded' && busy.steps.filter(({ ok }) => !ok).length > PATIENT_TRIES)
    await operator.repairOne(camera);
  if (busy) throw new Error(`Deployment ${busy.id} to ${camera.name} is still ${busy.state}: ${busy.reason}`);
  for (const deployment of items) if (deployment.finishedAt) camera.ended.set(deployment.id, deployment);
  return [...camera.ended.values(), ...items.filter(({ finishedAt }) => !finishedAt)];
}

/** With their rollbacks. Fails while one is under way, or has yet to catch up with a camera that has returned. */
async function rolloutsAtRest(operator: Operator): Promise<Rollout[]> {
  const { items } = await operator.api('GET', 'rollouts');
  const own = items.filter(({ template }) => operator.templates.includes(template));
  for (const { id, undoes } of own) if (undoes !== null) operator.rollbacks.set(id, undoes);
  const busy = own.find((summary) => !isCalm(summary));
  if (busy) throw new Error(`Rollout ${busy.id} is still ${busy.phase}.`);

  const rollouts: Rollout[] = [];
  for (const id of new Set([...operator.rollouts.keys(), ...operator.rollbacks.keys()])) {
    const rollout: Rollout = await operator.api('GET', `rollouts/${id}`);
    const { state, counts, cameras, rollback } = rollout;
    const isBack = ({ name, state }) =>
      ['offline', 'skipped'].includes(state) && !operator.cameras.find((one) => one.name === name)!.down;
    const catchesUp = state !== 'paused' && counts.offline > 0 && cameras.some(isBack);
    const isNew = rollback !== null && !operator.rollbacks.has(rollback);
    if (isNew) operator.rollbacks.set(rollback, id);
    if (!isCalm(rollout) || counts.deploying > 0 || catchesUp || isNew)
      throw new Error(`Rollout ${id} is not at rest: ${JSON.stringify({ ...rollout, settings: undefined })}`);
    rollouts.push(rollout);
  }
  return rollouts;
}

/** All that the server says, and all that the cameras saw, while nothing moved. */
async function look(operator: Operator) {
  const { cameras, name } = operator;
  const allDeployments = async () => {
    const all: Deployment[][] = [];
    for (const camera of cameras) all.push(await deploymentsAtRest(operator, camera));
    return all;
  };
  const states = (all: Deployment[][]) => all.flat().map(({ id, state }) => `${id} ${state}`);
  const first = await allDeployments();
  const rollouts = await rolloutsAtRest(operator);
  const views = (await operator.api('GET', `cameras?select=operator=${name}`)).items;
  const outdated = (await operator.api('GET', `cameras?select=operator=${name},state=outdated`)).items;
  const sightings = cameras.map((camera) => [...camera.sightings]);
  const deployments = await allDeployments();
  expect(states(deployments)).toEqual(states(first));
  return { rollouts, views, outdated, sightings, deployments };
}

function judge(operator: Operator, seen: Awaited<ReturnType<typeof look>>) {
  const witnesses = operator.cameras.map((camera, index) => {
    const deployments = seen.deployments[index]!;
    return {
      camera,
      deployments,
      history: new History(operator, camera, deployments, seen.sightings[index]!),
    };
  });
  for (const rollout of seen.rollouts) {
    const rollback = seen.rollouts.find(({ id }) => id === rollout.rollback);
    expectTrueRollout(operator, rollout, rollback, witnesses);
  }
  for (const witness of witnesses) {
    const isIt = ({ name }) => name === witness.camera.name;
    expectTrueCamera(operator, witness, seen.views.find(isIt), seen.outdated.some(isIt));
  }
}

function outcomesOf({ rollouts, views, deployments }: Awaited<ReturnType<typeof look>>): string[] {
  return [
    ...rollouts.flatMap(({ state, undoes, notBack, cameras, author }) => [
      `${undoes === null ? 'rollout' : 'rollback'} ${state}`,
      ...(notBack > 0 ? ['a camera not back'] : []),
      ...(author === 'camfleet' ? ['a rollback after a breach'] : []),
      ...cameras.map((camera) => `member ${camera.state}`),
    ]),
    ...views.map(({ state }) => `camera ${state}`),
    ...deployments
      .flat()
      .flatMap(({ cause, steps }) => [
        `cause ${cause}`,
        ...steps.flatMap(({ state, detail }) =>
          detail.includes('interrupted on the server') ? `killed while ${state}` : [],
        ),
      ]),
  ];
}

/**
 * Waits until nothing moves, and checks all that has happened so far. Cameras that are down stay down. A rollout's
 * state follows its cameras a step later, so that may take a moment to become true. What a camera held may not.
 */
export async function rest(operator: Operator) {
  const seen = await eventually(async () => {
    // Every operator asks this often, and they would slow the server down.
    const seen = await look(operator).catch(async (error) => Promise.reject(await sleep(150, error)));
    try {
      judge(operator, seen);
    } catch (error) {
      if (error instanceof Violation) return error;
      throw error;
    }
    return seen;
  }, DEADLINE_MS);
  if (seen instanceof Violation) throw seen;
  for (const outcome of outcomesOf(seen)) operator.run.covered.add(outcome);
  const states = seen.rollouts.slice(-4).map(({ id, state }) => `${id} ${state}`);
  operator.did('rest', states.join(', '));
}
