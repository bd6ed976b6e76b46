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

export function offersFor(rollout: Rollout): Offer[] {
  const { state, cause, cameras, undoes, rollback, settings, counts } = rollout;
  const waiting = cameras.filter((camera) => lotOf(camera) === 'waiting');
  const underWay = cameras.filter((camera) => lotOf(camera) === 'deploying').length;
  const troubled = cameras.filter(isTroubled).length;
  const done = cameras.filter((camera) => camera.state === 'succeeded');
  const moved = done.filter((camera) => camera.moved).length;
  const left = waiting.length + counts.offline;
  const finishing = underWay > 0 ? ` Up to ${some(underWay)} under way will finish.` : '';
  const isUndone = state === 'rolling_back' || state === 'rolled_back';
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
    const effect = `It goes on to the ${some(left)} that it has not reached.${excused}`;
    const tone = cause === 'operator' ? 'primary' : undefined;
    offers.push({ command: 'resume', label: 'Resume', submit: `Resume on ${some(left)}`, effect, tone });
  } else if (state === 'running') {
    const effect = `No further camera is begun until you resume.${finishing}`;
    offers.push({ command: 'pause', label: 'Pause', submit: `Hold back ${some(left)}`, effect });
  }

  if (troubled > 0 && rollback === null && state !== 'cancelled' && !isUndone) {
    const goesOn = waiting.length > 0 && (cause === 'failures' || cause === 'untested');
    const rest = goesOn
      ? ` The rollout then goes on to the ${some(waiting.length)} that it has not reached.`
      : '';
    const effect = `The cameras that failed or were offline are tried again.${rest}`;
    offers.push({ command: 'retry', label: 'Retry', submit: `Retry ${some(troubled)}`, effect });
  }

  const isGoing = state === 'running' || state === 'paused';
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

  // The server repeats a rollback only while some camera still has the changed files.
  const isSpent = state === 'rolled_back' && !done.some((camera) => camera.changed);
  if (undoes === null && state !== 'rolling_back' && !isSpent && moved + underWay > 0) {
    offers.push({
      command: 'rollback',
      label: 'Roll back',
      submit: `Roll back ${underWay > 0 ? 'up to ' : ''}${some(moved + underWay)}`,
      effect:
        'Each changed camera returns to the version that it held before, or loses the template if it had none. ' +
        'This begins at once, without waves or windows. A camera that a newer rollout has moved on is left alone.',
      tone: 'destructive',
    });
  }
  return offers;
}
