// The rules written a second time, as plainly as they can be: every event is looked at every second.
import { scheduleHolds, type Expression, type TaskEvent, type TaskFile } from '#task-file';
import { scenarioClock, type Scenario, type TimeZone } from '../index.ts';

/** The trace, as `at kind event`. Every time in the scenario must be a multiple of `gridMs`. */
export function plainTrace(file: TaskFile, scenario: Scenario, zone: TimeZone, gridMs: number) {
  const clock = scenarioClock(scenario, zone);
  const trace: string[] = [];
  const levels = new Map<string, string>();
  const events = file.events.map((event, order) => ({
    ...event,
    order,
    notBefore: 0,
    spent: false,
    latched: false,
    waiting: false,
  }));
  let runs: { event: (typeof events)[number]; position: number; exitMs: number }[] = [];
  const runMs = (event: TaskEvent, position: number) =>
    (scenario.runSeconds?.[event.processes[position]!] ?? 0.5) * 1000;

  function keysOf(part: Expression | undefined): string[] {
    if (!part) return [];
    if (part.op === 'not') return keysOf(part.operand);
    if (part.op !== 'condition') return part.operands.flatMap(keysOf);
    const { type, statuses } = file.conditions.find(({ id }) => id === part.id)!;
    return statuses.map(({ input }) => `${type} ${input}`);
  }

  function isTrue(part: Expression | undefined, happenings: string[]): boolean {
    if (!part) return true;
    if (part.op === 'not') return !isTrue(part.operand, happenings);
    if (part.op !== 'condition')
      return part.operands[part.op === 'and' ? 'every' : 'some']((operand) => isTrue(operand, happenings));
    const { type, statuses } = file.conditions.find(({ id }) => id === part.id)!;
    return statuses.some(({ input, from, status }) =>
      from || type === 'boot' || type === 'visignal'
        ? happenings.includes(`${type} ${input}:${from ?? ''}~${status}`)
        : (levels.get(`${type} ${input}`) ?? 'normal') === status,
    );
  }

  for (let now = 0; now < clock.endMs; now += gridMs) {
    const note = (kind: string, { id }: TaskEvent) => trace.push(`${now / 1000} ${kind} ${id}`);
    for (const run of runs.filter(({ exitMs }) => exitMs === now)) {
      note('exit', run.event);
      if (++run.position === run.event.processes.length) runs = runs.filter((other) => other !== run);
      else {
        run.exitMs = now + runMs(run.event, run.position);
        note('start', run.event);
      }
    }

    const happenings = now === 0 ? ['boot 0:~trigger'] : [];
    for (const { type, id, status } of scenario.inputs.filter(({ at }) => at * 1000 === now)) {
      const before = type === 'visignal' ? '' : (levels.get(`${type} ${id}`) ?? 'normal');
      if (before !== status) happenings.push(`${type} ${id}:${before}~${status}`);
      levels.set(`${type} ${id}`, status);
    }

    const fired = events.filter((event) => {
      const isTouched = keysOf(event.condition).some((key) =>
        happenings.some((happening) => happening.startsWith(`${key}:`)),
      );
      if (now % 1000 !== 0 && !isTouched) return false;
      const schedule = file.schedules.find(({ id }) => id === event.schedule?.id);
      const inSchedule =
        !schedule ||
        scheduleHolds(schedule, Math.floor(clock.wallMs(now) / 1000)) !== event.schedule!.inverted;
      const holds = isTrue(event.condition, happenings);
      const fires = inSchedule && holds && !event.spent && !event.latched && now >= event.notBefore;
      if (fires)
        Object.assign(event, {
          spent: event.delay === -1,
          latched: event.delay === -2,
          notBefore: now + event.delay * 1000,
        });
      if (schedule ? !inSchedule : !holds || !isTrue(event.condition, [])) event.latched = false;
      return fires;
    });

    for (const event of events
      .filter((one) => one.waiting || fired.includes(one))
      .sort((a, b) => b.priority - a.priority)) {
      if (fired.includes(event)) note('fire', event);
      const overlaps = event.tryLater !== undefined && runs.some((run) => run.event === event);
      const [victim] = runs
        .filter((run) => run.event.priority < event.priority)
        .reverse()
        .sort((a, b) => a.event.priority - b.event.priority || b.event.order - a.event.order);
      if (overlaps || (runs.length === file.maxProcess && !victim)) {
        if (!event.waiting) note(event.tryLater === 1 ? 'wait' : 'skip', event);
        event.waiting = event.tryLater === 1;
        continue;
      }
      if (runs.length === file.maxProcess) {
        note('terminate', victim!.event);
        runs = runs.filter((run) => run !== victim);
      }
      event.waiting = false;
      runs.push({ event, position: 0, exitMs: now + runMs(event, 0) });
      note('start', event);
    }
  }
  return trace;
}
