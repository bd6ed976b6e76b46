// A year of a 20-event file with 100,000 input changes. Target: under 2 s.
import { initialState, simulate, step, type EngineInput, type Scenario } from '#engine';
import { checkFiles } from '#task-file';
import {
  condition,
  event,
  filesOf,
  schedule,
  taskFile,
  zoneNamed,
} from '../../libs/engine/testing/scenes.ts';

const YEAR = 365 * 86_400;
const CHANGES = 100_000;
const SOURCES = [
  ...[0, 1, 2].map((id) => ['motion', id] as const),
  ...[0, 1].map((id) => ['di', id] as const),
];

const schedules = [
  schedule(0, { weekday: '1-5', time: '08:30:00-17:30:00' }),
  schedule(1, { hour: '22-23' }, { hour: '0-5' }),
  schedule(2, { minute: '0,15,30,45', second: 0 }),
  schedule(3, { date: '6/1-8/31,12/24-12/31' }),
];
const conditions = SOURCES.flatMap(([type, id], index) => [
  condition(type, index, { [id]: 'trigger' }),
  condition(type, index + 5, { [id]: 'normal~trigger' }),
]);
const events = [
  ...SOURCES.flatMap((_, index) => [
    { condition: `c${index + 5}`, scheduleno: '!0', delay: 10, trylater: 1, process: ['upload', 'notify'] },
    { condition: `c${index}`, scheduleno: index % 2, delay: 30, trylater: 0, process: 'upload' },
    { condition: `(c${index} or c${(index + 1) % 5}) and not c${(index + 2) % 5}`, scheduleno: 3, delay: 60 },
  ]),
  { scheduleno: 2, delay: 0, process: 'upload' },
  { scheduleno: 0, delay: -2 },
  { scheduleno: '!1', delay: -2 },
  { delay: 3600 },
  { delay: -1 },
].map((children, id) => event(id, { priority: id % 4, ...children }));
const files = filesOf(taskFile([...schedules, ...conditions, ...events].join('\n'), 3));

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const inputs = Array.from({ length: CHANGES / 2 }, (_, index) => {
  const [type, id] = SOURCES[index % SOURCES.length]!;
  const at = ((index + random()) * (YEAR - 100)) / (CHANGES / 2);
  return [
    { at, type, id, status: 'trigger' },
    { at: at + 1 + random() * 60, type, id, status: 'normal' },
  ];
}).flat();
const scenario: Scenario = {
  start: '2026-01-01',
  timeZone: 'Europe/Oslo',
  seconds: YEAR,
  runSeconds: { upload: 12.5 },
  inputs,
};

function timed<Result>(work: () => Result) {
  const cpuBefore = process.cpuUsage();
  const before = performance.now();
  const result = work();
  const { user, system } = process.cpuUsage(cpuBefore);
  return { result, ms: performance.now() - before, cpuMs: (user + system) / 1000 };
}

const rounds = Array.from({ length: 5 }, () =>
  timed(() => simulate(files, scenario, zoneNamed(scenario.timeZone)).trace.length),
);
const median = [...rounds].sort((a, b) => a.ms - b.ms)[2]!;
console.log(
  `A year, ${events.length} events, ${inputs.length} input changes, ${median.result} trace entries (target: under 2000 ms)`,
);
console.log(
  `  first run ${rounds[0]!.ms.toFixed(0)} ms, median of 5 ${median.ms.toFixed(0)} ms (${median.cpuMs.toFixed(0)} ms of CPU)`,
);

// The baseline: a host that ignores the wake time and steps every second, with no input at all.
const BASELINE_SECONDS = 2 * 86_400;
const everySecond = timed(() => {
  let state = initialState();
  let pending: EngineInput[] = [{ type: 'load', files }];
  for (let second = 0; second < BASELINE_SECONDS; second++) {
    const result = step(
      state,
      { monoMs: second * 1000, wallMs: Date.UTC(2026, 0, 1) + second * 1000 },
      pending,
    );
    state = result.state;
    pending = result.commands.flatMap((command) =>
      command.type === 'start' ? [{ type: 'exit' as const, run: command.run, exitCode: 0 }] : [],
    );
  }
});
const perStepMs = everySecond.ms / BASELINE_SECONDS;
console.log(
  `Stepping every second: ${(perStepMs * 1000).toFixed(1)} µs a step over two days, so about ${((perStepMs * YEAR) / 1000).toFixed(0)} s a year`,
);

const checking = timed(() => {
  for (let count = 0; count < 200; count++)
    checkFiles(files.map(({ name, bytes }) => ({ path: name, bytes })));
});
console.log(`Checking the same file (${files[0]!.bytes.length} bytes): ${(checking.ms / 200).toFixed(1)} ms`);
