import type { Rollout, RolloutCommand } from '#contracts';
import { counted } from '../ui/wording.ts';
import { needsRetry, groupOf } from './camera-progress.ts';

/** A command that the rollout's state allows, and what it would do. */
export interface AvailableCommand {
  command: RolloutCommand;
  label: string;
  /** On the button that confirms it. It counts the cameras that are touched. */
  submit: string;
  effect: string;
  tone?: 'primary' | 'destructive';
}

const some = (count: number): string => counted(count, 'camera');

/** It follows `decide` in the server's rollouts/step/commands.ts, and leaves out a rollback of no camera. */
export function availableCommands(rollout: Rollout): AvailableCommand[] {
  const { state, cause, cameras, undoes, rollback, settings, counts, phase } = rollout;
  const waiting = cameras.filter((camera) => groupOf(camera) === 'waiting');
  const inProgress = cameras.filter((camera) => groupOf(camera) === 'deploying').length;
  const retryable = cameras.filter(needsRetry).length;
  const moved = cameras.filter((camera) => camera.state === 'succeeded' && camera.moved).length;
  const left = waiting.length + counts.offline;
  const finishing = inProgress > 0 ? ` Deployments in progress (up to ${some(inProgress)}) will finish.` : '';
  const isUndone = state === 'rolling_back' || state === 'rolled_back';
  const isGoing = state === 'running' || state === 'paused';
  const commands: AvailableCommand[] = [];

  if (state === 'paused' && cause === 'approval') {
    const wave = waiting.reduce((first, camera) => Math.min(first, camera.wave), Infinity);
    const size = waiting.filter((camera) => camera.wave === wave).length;
    const effect = `${size > 0 ? `Wave ${wave}` : 'The next wave'} starts, with ${some(size)}.`;
    commands.push({
      command: 'approve',
      label: 'Approve',
      submit: `Approve ${some(size)}`,
      effect,
      tone: 'primary',
    });
  } else if (state === 'paused') {
    const ignored =
      cause === 'operator' ? '' : ' The problems that caused the pause are ignored from now on.';
    const onward =
      left > 0 ? `The rollout continues with the remaining ${some(left)}.` : 'The rollout continues.';
    const newCameras = settings.continuous ? ' Newly matching cameras get the change again.' : '';
    const undone = rollback === null ? '' : ' Cameras that were rolled back stay rolled back.';
    const effect = onward + newCameras + undone + ignored;
    const tone = cause === 'operator' ? 'primary' : undefined;
    commands.push({
      command: 'resume',
      label: 'Resume',
      submit: left > 0 ? `Resume on ${some(left)}` : 'Resume',
      effect,
      tone,
    });
  } else if (state === 'running') {
    const effect = `No new deployment starts until you resume.${finishing}`;
    commands.push({ command: 'pause', label: 'Pause', submit: `Pause for ${some(left)}`, effect });
  }

  // A rollout that still goes on has had only its newly added cameras rolled back.
  if (retryable > 0 && (rollback === null || isGoing) && state !== 'cancelled' && !isUndone) {
    const goesOn = waiting.length > 0 && (cause === 'failures' || cause === 'untested');
    const rest = goesOn ? ` The rollout then continues with the remaining ${some(waiting.length)}.` : '';
    const values =
      undoes === null
        ? ' They get the values from the start of the rollout. Only a camera with a missing or invalid value gets the current values.'
        : '';
    const effect = `The cameras that failed or were offline are tried again.${values}${rest}`;
    commands.push({ command: 'retry', label: 'Retry', submit: `Retry ${some(retryable)}`, effect });
  }

  if (isGoing || (counts.offline > 0 && state !== 'rolling_back')) {
    const newCameras = settings.continuous ? ' Newly matching cameras no longer get the change.' : '';
    commands.push({
      command: 'cancel',
      label: isGoing ? 'Cancel rollout' : 'Cancel for offline cameras',
      submit: `Cancel for ${some(left)}`,
      effect: `The rollout ends and cannot be resumed. The change stays on ${some(moved)}.${finishing}${newCameras}`,
      tone: 'destructive',
    });
  }

  if (undoes === null && state !== 'rolling_back' && moved + inProgress > 0) {
    commands.push({
      command: 'rollback',
      label: 'Roll back',
      submit: `Roll back ${inProgress > 0 ? 'up to ' : ''}${some(moved + inProgress)}`,
      effect:
        'This restores the exact files that each changed camera had before. No variable is read or changed. ' +
        'It starts immediately, without waves or maintenance windows. Cameras that a newer rollout has changed are skipped. ' +
        'If an older camfleet version ran the rollout and saved no files, the previous template version is deployed with current values.',
      tone: 'destructive',
    });
  }
  const awaitsPartialRollback =
    state === 'paused' &&
    phase === 'stopping' &&
    settings.onBreach === 'rollback' &&
    (cause === 'failures' || cause === 'health');
  return awaitsPartialRollback ? commands.filter(({ command }) => command === 'rollback') : commands;
}
