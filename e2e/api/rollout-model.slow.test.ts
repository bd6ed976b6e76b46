// Random mixes of rollouts, value changes, outages, kills and rollbacks, judged by what the cameras hold.
// For other seeds and longer runs: MODEL_SEEDS=7,8 MODEL_ROUNDS=3 MODEL_MOVES=40 npx vitest run rollout-model
// A seed fixes the choices. It cannot fix how the server's work falls between them.
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startFleet } from '../../apps/simulator/index.ts';
import { enrol, push } from '../testing/fleet.ts';
import { diceFor } from '../testing/model/dice.ts';
import { castOf, EPISODES } from '../testing/model/episodes.ts';
import { KILL_SCENES } from '../testing/model/kills.ts';
import { anyLabels, playMoves, renewValues } from '../testing/model/moves.ts';
import { Operator, type Run } from '../testing/model/operator.ts';
import { rest } from '../testing/model/rest.ts';
import { sourcesOf, VERSIONS } from '../testing/model/templates.ts';
import { WatchedCamera } from '../testing/model/watched-camera.ts';
import { copyPreparedCluster } from '../testing/prepared-cluster.ts';
import { scratchFolder } from '../testing/programs.ts';
import { startServerProcess } from '../testing/server-process.ts';

const SEEDS = (process.env.MODEL_SEEDS ?? '1').split(',');
/** A round has one kill, each scene once, and random moves before and after. */
const ROUNDS = Number(process.env.MODEL_ROUNDS ?? 1);
const MOVES = Number(process.env.MODEL_MOVES ?? 12);
/** Each plays one scene across the kill, or an episode on each side of it. */
const OPERATORS = Object.keys(KILL_SCENES).length + Object.keys(EPISODES).length / 2;
const CAMERAS_EACH = 3;

const TO_COVER = [
  ...['rollout', 'removal', 'approve', 'pause', 'resume', 'cancel', 'retry', 'rollback'],
  ...['set for a group', 'set for a camera', 'unset for a group', 'unset for a camera', 'relabel', 'rename'],
  ...['offline', 'cut', 'kill', 'killed while reloading', 'edit by hand', 'removal by hand'],
  ...['repair', 'repair as deployed', 'automatic repair'],
  ...['succeeded', 'failed', 'paused', 'cancelled', 'rolled_back'].map((state) => `rollout ${state}`),
  ...['rollback succeeded', 'rollback failed', 'a rollback after a breach', 'a camera not back'],
  ...['offline', 'skipped', 'stranded', 'superseded', 'rolled_back'].map((state) => `member ${state}`),
  ...['outdated', 'up to date', 'synced', 'drifted', 'stranded'].map((state) => `camera ${state}`),
  ...['cause render', 'cause withdrawn', 'a retry with current values'],
  ...['bytes rolled back within a version', 'an edit put back'],
];

const env = {
  // Only the faults of the model make a camera fail, however busy the machine is.
  CAMFLEET_CAMERA_TIMEOUT_SECONDS: '600',
  CAMFLEET_DRIFT_INTERVAL_SECONDS: '0',
  CAMFLEET_LOG_POLL_SECONDS: '0',
};

async function setUp(operator: Operator) {
  const { run, name, cameras, templates, dice } = operator;
  for (const template of templates)
    for (const version of VERSIONS) await push(run.server, template, sourcesOf(template, version));
  for (const camera of cameras) await operator.relabel(camera, { operator: name, ...anyLabels(operator) });
  await renewValues(operator);
  await operator.start(templates[0]!, dice.pick(VERSIONS));
}

async function recoverAndRest(operator: Operator) {
  await operator.recover();
  await rest(operator);
}

async function playScene<T>(operator: Operator, [title, scene]: [string, (operator, cast) => Promise<T>]) {
  await recoverAndRest(operator);
  operator.did('--', title);
  return scene(operator, castOf(operator));
}

async function playEpisode(operator: Operator, episode) {
  await playScene(operator, episode);
  await recoverAndRest(operator);
}

test.each(SEEDS)(
  'cameras hold only planned bytes, and what is reported of them is true (seed %s)',
  { timeout: ROUNDS * (900_000 + MOVES * 20_000) },
  async (seed) => {
    const scratch = scratchFolder();
    const dataDir = join(scratch.path, 'data');
    copyPreparedCluster(dataDir);
    const start = () => startServerProcess(dataDir, { env });
    let server = await start();
    const fleet = await startFleet({ count: OPERATORS * CAMERAS_EACH });
    onTestFinished(async () => {
      await Promise.all([server.stop(), fleet.stop()]);
      scratch.remove();
    });
    await enrol(server, fleet.cameras);
    const run: Run = { server, covered: new Set() };
    const cameras = fleet.cameras.map((camera) => new WatchedCamera(camera));
    const operators = Array.from(
      { length: OPERATORS },
      (_, index) => new Operator(run, `op${index}`, cameras.splice(0, CAMERAS_EACH), diceFor(seed, index)),
    );

    /** A kill comes between two of these, so it cuts off no request whose outcome would be unknown. */
    async function together<T>(play: (operator: Operator, index: number) => Promise<T>): Promise<T[]> {
      const outcomes = await Promise.allSettled(operators.map(play));
      const failures = outcomes.flatMap((outcome, index) => {
        if (outcome.status === 'fulfilled') return [];
        const { name, steps } = operators[index]!;
        const story = `MODEL_SEEDS=${seed} MODEL_ROUNDS=${ROUNDS} MODEL_MOVES=${MOVES}, ${name}:\n  ${steps.join('\n  ')}`;
        outcome.reason.message = `${story}\n${outcome.reason.message}`;
        return outcome.reason;
      });
      if (failures.length > 0) throw new AggregateError(failures);
      return outcomes.map((outcome) => (outcome as PromiseFulfilledResult<T>).value);
    }

    await together(setUp);
    for (let round = 0; round < ROUNDS; round++) {
      const dice = diceFor(seed, 'round', round);
      const episodes = dice.shuffled(Object.entries(EPISODES));
      const kills = dice.shuffled(Object.entries(KILL_SCENES));
      const parts = dice.shuffled(operators).map((operator, turn) => ({
        operator,
        kill: kills[turn],
        episodes: kills[turn] ? [] : episodes.splice(0, 2),
      }));
      const partOf = (operator: Operator) => parts.find((part) => part.operator === operator)!;
      const sequels = await together(async (operator) => {
        const { kill, episodes } = partOf(operator);
        if (!kill) await playEpisode(operator, episodes[0]);
        await playMoves(operator, MOVES);
        return kill ? playScene(operator, kill) : () => playEpisode(operator, episodes[1]);
      });
      await server.stop('SIGKILL');
      run.server = server = await start();
      await together(async (operator, index) => {
        operator.did('kill');
        await sequels[index]!();
        await playMoves(operator, MOVES);
        await recoverAndRest(operator);
      });
    }
    expect(
      TO_COVER.filter((kind) => !run.covered.has(kind)),
      `What seed ${seed} did not cover`,
    ).toEqual([]);
  },
);
