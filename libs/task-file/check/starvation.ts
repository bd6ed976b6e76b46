import { splitCommandLine } from '../language/command-line.ts';
import { baseName } from '../language/limits.ts';
import type { Expression, TaskEvent } from '../language/model.ts';
import type { Solver } from './satisfy.ts';
import type { Coincidence } from './schedules.ts';
import { placeOf, type Subject } from './subject.ts';

/** A file with more events than this is examined no further. */
const MAX_EVENTS = 100;

/**
 * Any higher priority can take a slot now and then: that is what priorities are for. This reports only events
 * that fire again before their last run is over, and so can keep every slot for as long as their condition holds.
 */
export function checkStarvation(subject: Subject, canHold: Solver, canCoincide: Coincidence): void {
  const { file, report } = subject;
  const events = file.events.slice(0, MAX_EVENTS);
  const hogs = events
    .map((event) => ({ event, slots: slotsKept(event) }))
    .filter(({ event, slots }) => slots > 0 && (!event.condition || canHold(event.condition, 0)));

  for (const victim of events) {
    const rivals: TaskEvent[] = [];
    let slots = 0;
    for (const { event, slots: kept } of hogs) {
      if (slots >= file.maxProcess) break;
      // An event that waits gets its turn when the other's condition or schedule ends.
      if (event.priority <= victim.priority || (victim.tryLater && (event.condition || event.schedule)))
        continue;
      const together = [victim, ...rivals, event];
      const operands = together.flatMap(({ condition }): Expression[] => (condition ? [condition] : []));
      if (!canHold({ op: 'and', operands }, 1) || !canCoincide(together)) continue;
      rivals.push(event);
      slots += kept;
    }
    if (slots === 0 || slots < file.maxProcess) continue;

    const names = `${rivals.length > 1 ? 'events' : 'event'} ${rivals.map(({ id }) => id).join(', ')}`;
    const message = `Event ${victim.id} can be starved: ${names}, of higher priority, can fire without pause and keep every slot (maxprocess is ${file.maxProcess}).`;
    report.warning('starved-event', placeOf(subject, victim), message, {
      cure: `Give ${names} a longer delay or an edge condition, or raise maxprocess.`,
    });
  }
}

/** How many slots an event keeps busy while it fires as often as it may. */
function slotsKept({ delay, tryLater, processes }: TaskEvent): number {
  if (delay < 0) return 0;
  const runSeconds = Math.max(
    1,
    processes.reduce((total, process) => total + knownSeconds(process), 0),
  );
  const overlapping = Math.floor(runSeconds / Math.max(1, delay));
  return tryLater === undefined ? overlapping : Math.min(1, overlapping);
}

function knownSeconds(process: string): number {
  const [path = '', first, second] = splitCommandLine(process);
  const name = baseName(path);
  return Number(name === 'sleep' ? first : name === 'event_do' ? second : 0) || 0;
}
