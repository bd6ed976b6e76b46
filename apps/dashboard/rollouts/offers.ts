import type { Rollout, RolloutCommand } from '#contracts';
import { counted } from '../ui/wording.ts';
import { isTroubled, lotOf } from './roster.ts';

/** A command that the rollout's state allows, and what it would do. */
export interface Offer {
  command: RolloutCommand;
  label: string;
  /** On the button that confirms it. It counts the cameras that are touched. */
  submit: string;
  effect: string;
  tone?: 'primary' | 'destructive';
}

const some = (count: number): string => counted(count, 'camera');

/** It follows `decide` in the server's rollouts/step/commands.ts, and leaves out a rollback of no camera. */
export function offersFor(rollout: Rollout): Offer[] {
  const { state, cause, cameras, undoes, rollback, settings, counts, phase } = rollout;
  const waiting = cameras.filter((camera) => lotOf(camera) === 'waiting');
  const underWay = cameras.filter((camera) => lotOf(camera) === 'deploying').length;
  const troubled = cameras.filter(isTroubled).length;
  const moved = cameras.filter((camera) => camera.state === 'succeeded' && camera.moved).length;
  const left = waiting.length + counts.offline;
  const finishing = underWay > 0 ? ` Up to ${some(underWay)} under way will finish.` : '';
  const isUndone = state === 'rolling_back' || state === 'rolled_back';
  const isGoing = state === 'running' || state === 'paused';
  const offers: Offer[] = [];

  if (state === 'paused' && cause === 'approval') {
    const wave = waiting.reduce((first, camera) => Math.min(first, camera.wave), Infinity);
    const size = waiting.filter((camera) => camera.wave === wave).length;
    const effect = `${size > 0 ? `Wave ${wave}` : 'The next wave'} begins, with ${some(size)}.`;
    offers.push({
      command: 'approve',
      label: 'Approve',
      submit: `Approve ${some(size)}`,
      effect,
      tone: 'primary',
    });
  } else if (state === 'paused') {
    const excused = cause === 'operator' ? '' : ' What caused the pause no longer counts against it.';
    const onward = left > 0 ? `It goes on to the ${some(left)} that it has not reached.` : 'It goes on.';
    const newcomers = settings.continuous ? ' Cameras that come to match get the change again.' : '';
    const undone = rollback === null ? '' : ' Cameras that were rolled back stay so.';
    const effect = onward + newcomers + undone + excused;
    const tone = cause === 'operator' ? 'primary' : undefined;
    offers.push({
      command: 'resume',
      label: 'Resume',
      submit: left > 0 ? `Resume on ${some(left)}` : 'Resume',
      effect,
      tone,
    });
  } else if (state === 'running') {
    const effect = `No further camera is begun until you resume.${finishing}`;
    offers.push({ command: 'pause', label: 'Pause', submit: `Hold back ${some(left)}`, effect });
  }

  // A rollout that still goes on has had only its newcomers rolled back.
  if (troubled > 0 && (rollback === null || isGoing) && state !== 'cancelled' && !isUndone) {
    const goesOn = waiting.length > 0 && (cause === 'failures' || cause === 'untested');
    const rest = goesOn
      ? ` The rollout then goes on to the ${some(waiting.length)} that it has not reached.`
      : '';
    const values =
      undoes === null
        ? ' They get the values from the start of the rollout. Only a camera with a missing or bad value gets today’s.'
        : '';
    const effect = `The cameras that failed or were offline are tried again.${values}${rest}`;
    offers.push({ command: 'retry', label: 'Retry', submit: `Retry ${some(troubled)}`, effect });
  }

  if (isGoing || (counts.offline > 0 && state !== 'rolling_back')) {
    const newcomers = settings.continuous ? ' Cameras that come to match no longer get it.' : '';
    offers.push({
      command: 'cancel',
      label: isGoing ? 'Cancel rollout' : 'Stop catching up',
      submit: `Leave out ${some(left)}`,
      effect: `It ends for good, and the change stays on ${some(moved)}.${finishing}${newcomers}`,
      tone: 'destructive',
    });
  }

  if (undoes === null && state !== 'rolling_back' && moved + underWay > 0) {
    offers.push({
      command: 'rollback',
      label: 'Roll back',
      submit: `Roll back ${underWay > 0 ? 'up to ' : ''}${some(moved + underWay)}`,
      effect:
        'Each changed camera gets back the exact files that it had before. No variable is read or changed. ' +
        'This begins at once, without waves or windows. A camera that a newer rollout has changed is left alone. ' +
        'Only a rollout from an older camfleet, which kept no files, goes back by version with today’s values.',
      tone: 'destructive',
    });
  }
  const awaitsNewcomersRollback =
    state === 'paused' &&
    phase === 'stopping' &&
    settings.onBreach === 'rollback' &&
    (cause === 'failures' || cause === 'health');
  return awaitsNewcomersRollback ? offers.filter(({ command }) => command === 'rollback') : offers;
}
