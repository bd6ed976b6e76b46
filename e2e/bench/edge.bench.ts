// The Node agent, connected to a broker: memory, idle CPU, and the time from a signal to its process.
import { setTimeout as sleep } from 'node:timers/promises';
import { CAMFLEET_EDGE, launch } from '../testing/programs.ts';
import { memory, percentiles, spawnAlone, startRig } from './agent-rig.ts';

const RUNS = 3000;

const agent = await startRig(CAMFLEET_EDGE);
const bare = launch(process.execPath, ['-e', 'setInterval(() => {}, 1000)']);
try {
  console.log(`idle CPU: ${await agent.idleCpu()}`);
  console.log(`idle agent: ${agent.memory()}\nbare Node: ${memory(bare.child.pid!)}`);

  const signalled: number[] = [];
  const spawned: number[] = [];
  for (let run = 0; run < RUNS; run++) {
    signalled.push(await agent.fire());
    spawned.push(await spawnAlone());
  }
  await sleep(1000);
  console.log(`signal sent to process started and answered: ${percentiles(signalled)}`);
  console.log(`spawn alone, in this process: ${percentiles(spawned)}`);
  console.log(`after ${RUNS} signals, whose ${agent.exits()} exits reached the broker: ${agent.memory()}`);
} finally {
  await Promise.all([agent.stop(), bare.stop()]);
}
