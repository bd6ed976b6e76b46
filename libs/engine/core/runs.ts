import type { EngineCommand } from '../protocol.ts';
import type { EngineState, EventState, FileState, Run } from './state.ts';

export interface Obstacle {
  reason: string;
  /** The events whose runs are in the way. */
  holders: number[];
}

/** The one admission rule, for both the overlap of guide §7.4 and the slots of §7.2. */
export function admission(file: FileState, { plan }: EventState): Obstacle | { victim: Run | null } {
  const { id, priority, tryLater } = plan.event;
  if (tryLater !== undefined && file.runs.some((run) => run.plan === plan)) {
    return { reason: 'its previous run is still going', holders: [id] };
  }
  if (file.runs.length < file.maxProcess) return { victim: null };

  const victim = file.runs.reduce((weakest, run) => (yieldsBefore(run, weakest) ? run : weakest));
  if (victim.plan.event.priority < priority) return { victim };
  const held = file.runs
    .map((run) => `event ${run.plan.event.id} (priority ${run.plan.event.priority})`)
    .join(', ');
  return {
    reason: `no free slot at priority ${priority}: maxprocess is ${file.maxProcess}, held by ${held}`,
    holders: file.runs.map((run) => run.plan.event.id),
  };
}

/** The lowest priority yields first; among equals the event listed last, and of its runs the newest. */
function yieldsBefore(a: Run, b: Run): boolean {
  return (b.plan.event.priority - a.plan.event.priority || a.plan.order - b.plan.order || a.id - b.id) > 0;
}

/** Starts a run for an event that has fired or is waiting, or has it wait, or skips it. */
export function admit(
  state: EngineState,
  file: FileState,
  candidate: EventState,
  commands: EngineCommand[],
): void {
  const { plan } = candidate;
  const { id, priority, tryLater } = plan.event;
  const verdict = admission(file, candidate);
  if ('reason' in verdict) {
    const { reason, holders } = verdict;
    if (!candidate.waiting)
      commands.push({ type: tryLater ? 'wait' : 'skip', file: file.name, event: id, reason, holders });
    candidate.waiting = tryLater === 1;
    return;
  }

  const { victim } = verdict;
  if (victim) {
    file.runs.splice(file.runs.indexOf(victim), 1);
    const reason = `event ${id} (priority ${priority}) took its slot (priority ${victim.plan.event.priority})`;
    commands.push({
      type: 'terminate',
      file: file.name,
      event: victim.plan.event.id,
      run: victim.id,
      reason,
    });
  }
  const run = { id: state.nextRun++, plan, position: 0 };
  candidate.waiting = false;
  file.runs.push(run);
  commands.push(startCommand(file, run));
}

/** Moves a run on to its next process, or ends it. */
export function processExited(state: EngineState, runId: number, commands: EngineCommand[]): void {
  for (const file of state.files) {
    const index = file.runs.findIndex(({ id }) => id === runId);
    const run = index < 0 ? undefined : file.runs[index];
    if (!run) continue;
    const { plan } = run;
    const hasMore = run.position + 1 < plan.argvs.length;
    if (hasMore && !state.overbooked) {
      const next = { id: runId, plan, position: run.position + 1 };
      file.runs[index] = next;
      commands.push(startCommand(file, next));
      return;
    }
    file.runs.splice(index, 1);
    if (hasMore) {
      const reason = 'the sum of maxprocess is over the limit, so the rest of its sequence does not run';
      commands.push({ type: 'skip', file: file.name, event: plan.event.id, reason });
    }
    return;
  }
}

function startCommand(file: FileState, { id, plan, position }: Run): EngineCommand {
  const process = plan.event.processes[position] ?? '';
  return {
    type: 'start',
    file: file.name,
    event: plan.event.id,
    run: id,
    process,
    argv: plan.argvs[position] ?? [],
  };
}
