import type { EngineCommand, EngineInput, Instant, Signal, Step } from '../protocol.ts';
import { detect, nextDueSecond } from './detect.ts';
import { applySignal, NO_CHANGES, type Change } from './inputs.ts';
import { load } from './load.ts';
import { admit, processExited } from './runs.ts';
import { copyState, type EngineState, type EventState, type FileState } from './state.ts';

/** A smaller disagreement between the two clocks is jitter in reading them; a larger one means the clock was set. */
const CLOCK_JITTER_MS = 250;
/** A host that stalls for up to this long still gets the detections that it slept through. */
const CATCH_UP_SECONDS = 5;
const BOOT: Signal = { type: 'boot', id: 0, status: 'trigger' };

/** One instant. It changes nothing that it is given. With no inputs, only time has passed. */
export function step(state: EngineState, now: Instant, inputs: readonly EngineInput[]): Step<EngineState> {
  const next = copyState(state);
  const commands: EngineCommand[] = [];
  const wakeAtMs = advance(next, now, inputs, commands);
  return { state: next, commands, wakeAtMs };
}

/** `step` in place, for a caller that owns the state. Adds to `commands`, and returns when to wake. */
export function advance(
  state: EngineState,
  now: Instant,
  inputs: readonly EngineInput[],
  commands: EngineCommand[],
): number | null {
  const second = Math.floor(now.wallMs / 1000);
  const clockGapMs = followClock(state, now, second);
  const fired: EventState[] = [];
  const touched: EventState[] = [];
  const changes: Change[] = [];

  for (const input of inputs) if (input.type === 'exit') processExited(state, input.run, commands);
  for (const input of inputs) {
    if (input.type !== 'load') continue;
    for (const file of load(state, input.files, commands)) {
      for (const event of file.events) {
        event.dueSecond = Infinity;
        touched.push(event);
      }
    }
  }
  if (!state.overbooked) catchUp(state, second, clockGapMs, fired);

  for (const input of inputs) {
    if (input.type === 'exit' || input.type === 'load') continue;
    const change = applySignal(
      state.levels,
      input.type === 'boot' ? BOOT : input.signal,
      input.type !== 'level',
    );
    if (!change) continue;
    changes.push(change);
    for (const file of state.files) {
      for (const place of file.watchers.get(change.key) ?? []) touched.push(file.events[place] as EventState);
    }
  }
  if (state.overbooked) return null;

  const { levels } = state;
  const atOnce = { second, atMs: now.monoMs, clockGapMs, levels, changes };
  const onTheSecond = { second, atMs: second * 1000 + clockGapMs, clockGapMs, levels, changes };
  const candidates: { file: FileState; event: EventState; fires: boolean }[] = [];
  // Marks them for the one pass below, which gives each a real second again.
  for (const event of touched) event.dueSecond = -Infinity;
  let dueSecond = Infinity;
  for (const file of state.files) {
    for (const event of file.events) {
      let fires = fired.length > 0 && fired.includes(event);
      if (event.dueSecond <= second && detect(event, event.dueSecond === -Infinity ? atOnce : onTheSecond))
        fires = true;
      if (fires || event.waiting) candidates.push({ file, event, fires });
      if (event.dueSecond < dueSecond) dueSecond = event.dueSecond;
    }
  }

  // The index keeps equals in the order listed: the sort of an old QuickJS need not be stable.
  const ranked = candidates.map((candidate, index) => ({
    candidate,
    rank: index - candidate.event.plan.event.priority * 1e7,
  }));
  if (ranked.length > 1) ranked.sort((a, b) => a.rank - b.rank);
  for (const { candidate } of ranked) {
    const { file, event, fires } = candidate;
    if (fires) commands.push(fireCommand(file, event));
    admit(state, file, event, commands);
  }
  return dueSecond === Infinity ? null : now.monoMs + (dueSecond * 1000 - now.wallMs);
}

/** Notices that the wall clock was set, and plans every event anew from the second that it shows. */
function followClock(state: EngineState, now: Instant, second: number): number {
  const gap = Math.round(now.monoMs - now.wallMs);
  if (state.clockGapMs !== null && Math.abs(gap - state.clockGapMs) <= CLOCK_JITTER_MS)
    return state.clockGapMs;
  state.clockGapMs = gap;
  for (const file of state.files) {
    for (const event of file.events) event.dueSecond = nextDueSecond(event, second, state.levels, gap);
  }
  return gap;
}

/** Makes the detections of whole seconds that have passed, with the inputs as they then stood. */
function catchUp(
  { files, levels }: EngineState,
  second: number,
  clockGapMs: number,
  fired: EventState[],
): void {
  for (const file of files) {
    for (const event of file.events) {
      // However long ago a delay -2 event's schedule ended, it did end.
      while (
        event.dueSecond < second &&
        (event.dueSecond >= second - CATCH_UP_SECONDS || event.phase === 'latched')
      ) {
        const atMs = event.dueSecond * 1000 + clockGapMs;
        if (detect(event, { second: event.dueSecond, atMs, clockGapMs, levels, changes: NO_CHANGES }))
          fired.push(event);
      }
    }
  }
}

function fireCommand({ name }: FileState, { plan }: EventState): EngineCommand {
  const { id, description } = plan.event;
  return description
    ? { type: 'fire', file: name, event: id, description }
    : { type: 'fire', file: name, event: id };
}
