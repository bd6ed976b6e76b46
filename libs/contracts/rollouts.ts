import * as z from 'zod';
import { LabelKey } from './cameras.ts';
import { changeFields, DeploymentOutcome, DeploymentState, targetFields } from './deployments.ts';
import { SignCoverage } from './rollouts-evidence.ts';
import { line, Timestamp } from './names.ts';

export const DEFAULT_RETRIES = 2;
export const OFFLINE_POLICIES = ['fail', 'wait', 'skip'] as const;
export const ROLLOUT_COMMANDS = ['pause', 'resume', 'approve', 'cancel', 'retry', 'rollback'] as const;
export type RolloutCommand = (typeof ROLLOUT_COMMANDS)[number];

const MAX_SECONDS = 90 * 86_400;
const Count = z.int().min(1).max(1e6);

const share = 'must be a number of cameras, or a percentage such as "10%"';
/** A number of cameras, or a percentage of them. */
const Share = z.union(
  [z.int().min(0).max(1e6), z.string().regex(/^(100|\d{1,2}(\.\d{1,3})?)%$/, { error: share })],
  { error: share },
);
export type Share = z.infer<typeof Share>;

export const RolloutSettings = z
  .strictObject({
    retries: z.int().min(0).max(100).describe('Retries per camera after a temporary error.'),
    waves: z
      .array(Share.refine((size) => parseFloat(String(size)) > 0, { error: 'a wave may not be empty' }))
      .min(1)
      .max(100)
      .describe('The size of each wave. The last size repeats until no camera is left.'),
    concurrency: Count.nullable().describe('At most this many cameras at a time.'),
    labelLimits: z
      .array(z.strictObject({ label: LabelKey, value: line(200).min(1).optional(), concurrency: Count }))
      .max(20)
      .describe('At most this many at a time for each value of the label, or for the one value given.'),
    perMinute: Count.nullable().describe('At most this many cameras are begun in a minute.'),
    maxFailures: Share.nullable().describe('A count is of the whole rollout, a percentage of each wave.'),
    minSample: Count.describe('A percentage is not judged until this many cameras, or the wave, have ended.'),
    soakSeconds: z.int().min(0).max(MAX_SECONDS).describe('The wait after each wave.'),
    approval: z.boolean().describe('Pause before each further wave, until someone approves.'),
    healthGate: z.boolean().describe('After each soak, check the changed cameras and their logs.'),
    onBreach: z.enum(['pause', 'rollback']),
    offline: z.enum(OFFLINE_POLICIES),
    offlineSeconds: z.int().min(1).max(MAX_SECONDS).describe('How long an offline camera has to return.'),
    startAt: z.iso.datetime({ offset: true }).nullable(),
    windows: z
      .array(line(100))
      .max(20)
      .describe('Such as "mon-fri 22:00-05:00", in the time zone of each camera.'),
    continuous: z.boolean().describe('Also deploy to cameras that match later, until it is cancelled.'),
  })
  .meta({ id: 'RolloutSettings' });
export type RolloutSettings = z.infer<typeof RolloutSettings>;

export const IdempotencyKey = line(200).min(1);

export const NewRollout = z.strictObject({
  ...changeFields,
  ...targetFields,
  ...RolloutSettings.partial().shape,
  idempotencyKey: IdempotencyKey.optional().describe('The same as the header `Idempotency-Key`.'),
});
export type NewRollout = z.infer<typeof NewRollout>;

export const RolloutState = z.enum([
  'running',
  'paused',
  'succeeded',
  'failed',
  'cancelled',
  'rolling_back',
  'rolled_back',
]);
export type RolloutState = z.infer<typeof RolloutState>;

export const RolloutPhase = z.enum([
  'scheduled',
  'deploying',
  'window',
  'offline',
  'soaking',
  'judging',
  'watching',
  'stopping',
  'undoing',
]);
export type RolloutPhase = z.infer<typeof RolloutPhase>;

export const StopCause = z.enum(['operator', 'approval', 'failures', 'health', 'untested', 'superseded']);
export type StopCause = z.infer<typeof StopCause>;

export const RolloutCounts = z
  .object({
    total: z.int(),
    succeeded: z.int(),
    failed: z.int(),
    pending: z.int().describe('Not yet ended, whether begun or not.'),
    skipped: z.int(),
    superseded: z.int(),
    cancelled: z.int(),
    rolledBack: z.int(),
    deploying: z.int().describe('Those of the pending that are with the workers.'),
    offline: z.int().describe('Those of the pending and the skipped that will catch up if they return.'),
  })
  .meta({ id: 'RolloutCounts' });
export type RolloutCounts = z.infer<typeof RolloutCounts>;

export const RolloutProgress = z.object({
  phase: RolloutPhase.nullable().describe('What it is doing or waiting for. Null once it has come to rest.'),
  until: Timestamp.nullable().describe('When the wait for the start, the soak or a window ends.'),
  secondsLeft: z.int().nullable().describe('An estimate, where there is one.'),
  counts: RolloutCounts,
  notBack: z.int().describe('Cameras that were to be rolled back, and may still hold the change.'),
  wave: z.int(),
  waves: z.array(z.object({ wave: z.int(), counts: RolloutCounts })).describe('The last 200.'),
});
export type RolloutProgress = z.infer<typeof RolloutProgress>;

export const RolloutSummary = z
  .object({
    id: z.int(),
    template: z.string(),
    version: z.int().nullable().describe('Null for a removal or a rollback.'),
    selector: z.string().nullable(),
    state: RolloutState,
    cause: StopCause.nullable().describe('Why it paused or stopped.'),
    reason: z.string().nullable(),
    undoes: z.int().nullable().describe('The rollout that this one rolls back.'),
    rollback: z.int().nullable().describe('The latest rollout that rolls this one back.'),
    author: z.string(),
    createdAt: Timestamp,
    finishedAt: Timestamp.nullable(),
    ...RolloutProgress.shape,
  })
  .meta({ id: 'RolloutSummary' });
export type RolloutSummary = z.infer<typeof RolloutSummary>;

/** It has ended, has paused, or has only future cameras to wait for. */
export function isAtRest({ phase }: Pick<RolloutSummary, 'phase'>): boolean {
  return phase === null || phase === 'watching';
}

export const RolloutCamera = DeploymentOutcome.extend({
  name: z.string(),
  state: z.enum([
    ...DeploymentState.options,
    ...(['pending', 'offline', 'skipped', 'superseded', 'cancelled', 'rolled_back'] as const),
  ]),
  wave: z.int(),
  moved: z.boolean().describe("The template's version or files changed. A rollback is for these."),
  notBack: z.boolean().describe('It was to be rolled back, and is not yet. `cause` and `reason` say why.'),
  deployment: z.int().nullable(),
}).meta({ id: 'RolloutCamera' });
export type RolloutCamera = z.infer<typeof RolloutCamera>;

export const RolloutNote = z.object({ time: Timestamp, text: z.string() });
export type RolloutNote = z.infer<typeof RolloutNote>;

export const Rollout = RolloutSummary.extend({
  settings: RolloutSettings,
  history: z.array(RolloutNote).describe('Waves, verdicts of gates, and commands: the last 200.'),
  cameras: z.array(RolloutCamera),
}).meta({ id: 'Rollout' });
export type Rollout = z.infer<typeof Rollout>;

export const RolloutList = z.object({ items: z.array(RolloutSummary) });
export type RolloutList = z.infer<typeof RolloutList>;

export const RolloutPreview = z.object({
  settings: RolloutSettings,
  waves: z.array(z.array(z.string())).describe('The names of the cameras in each wave.'),
  signs: SignCoverage.nullable().describe('What the health gate could judge. Null without one.'),
  overlaps: z
    .array(z.object({ rollout: z.int(), cameras: z.int() }))
    .describe(
      'Rollouts of the same template that have yet to reach some of these cameras, and would lose them.',
    ),
});
export type RolloutPreview = z.infer<typeof RolloutPreview>;

export const RolloutEventsQuery = z.object({
  cameras: z.enum(['true', 'false']).optional().describe('Also send `cameras` events.'),
});
export type RolloutEventsQuery = z.infer<typeof RolloutEventsQuery>;

export const ReplayRequest = z.strictObject({
  ...changeFields,
  ...targetFields,
  days: z.int().min(1).max(31).optional().describe('7, if absent.'),
});
export type ReplayRequest = z.infer<typeof ReplayRequest>;

const Runs = z.object({ runs: z.int(), skips: z.int(), terminations: z.int() });
const ReplayedEvent = z.object({ file: z.string(), event: z.int(), before: Runs, after: Runs });
export type ReplayedEvent = z.infer<typeof ReplayedEvent>;

export const Replay = z.object({
  from: Timestamp,
  to: Timestamp,
  events: z.array(ReplayedEvent).describe('Summed over the cameras.'),
  cameras: z.array(z.object({ name: z.string(), inputs: z.int(), events: z.array(ReplayedEvent) })),
  leftOut: z.array(z.object({ reason: z.string(), cameras: z.array(z.string()) })),
});
export type Replay = z.infer<typeof Replay>;
