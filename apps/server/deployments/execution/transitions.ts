import type { DeploymentState } from '#contracts';
import type { DeploymentKind } from '../../platform/index.ts';

export type DeploymentEvent = 'done' | 'unchanged' | 'refuse' | 'retry' | 'fail' | 'stuck' | 'abandon';

type Moves = Partial<Record<DeploymentEvent, DeploymentState>>;

/**
 * Every legal move of a deployment. A state is saved before its work begins, so the saved state says how
 * far a killed worker can have come, and its death is handled as one more failure in that state.
 */
const FILES: Record<DeploymentState, Moves> = {
  queued: { done: 'inspecting', fail: 'failed' },
  // Nothing that the camera uses has been touched.
  inspecting: { done: 'staging', unchanged: 'succeeded', refuse: 'refused', retry: 'queued', fail: 'failed' },
  staging: { done: 'installing', retry: 'queued', fail: 'failed' },
  // The journal is saved. The only ways on are a confirmed reload of the new files, or of the old.
  installing: { done: 'reloading', fail: 'restoring' },
  reloading: { done: 'succeeded', fail: 'restoring' },
  restoring: { retry: 'queued', fail: 'failed', stuck: 'stranded' },
  stranded: { retry: 'queued', fail: 'failed', stuck: 'stranded', abandon: 'failed' },
  succeeded: {},
  refused: {},
  failed: {},
};

/** The installer undoes its own work, and its caller waits for the outcome, so nothing is tried again. */
const AGENT: Partial<Record<DeploymentState, Moves>> = {
  queued: { done: 'installing', fail: 'failed' },
  installing: { done: 'succeeded', fail: 'failed' },
};

const TRANSITIONS = { files: FILES, agent: AGENT } satisfies Record<DeploymentKind, unknown>;

export function nextState(
  state: DeploymentState,
  event: DeploymentEvent,
  kind: DeploymentKind = 'files',
): DeploymentState {
  const next = TRANSITIONS[kind][state]?.[event];
  if (!next) throw new Error(`A deployment that is ${state} cannot take the event "${event}".`);
  return next;
}

export function hasEnded(state: DeploymentState): boolean {
  return Object.keys(FILES[state]).length === 0;
}

/** Those that a deployment leaves by itself. A stranded one waits for its camera. */
export const ACTIVE_STATES = (Object.keys(FILES) as DeploymentState[]).filter(
  (state) => !hasEnded(state) && state !== 'stranded',
);

/** Whether the camera may hold some of the new files, so that a failure must put the old ones back. */
export function mustUndo(state: DeploymentState): boolean {
  return FILES[state].fail === 'restoring';
}

export function isUndoing(state: DeploymentState): boolean {
  return FILES[state].stuck !== undefined;
}
