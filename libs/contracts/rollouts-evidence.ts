import * as z from 'zod';
import { Timestamp } from './names.ts';

export const SignCoverage = z
  .object({
    cameras: z.int().describe('Reachability and files are judged on all of these.'),
    restarts: z.int(),
    errors: z.int(),
    failedProcesses: z.int(),
    firings: z.int(),
  })
  .meta({ id: 'SignCoverage', description: 'On how many cameras each sign of health can be judged.' });
export type SignCoverage = z.infer<typeof SignCoverage>;

/** For a sentence that begins "The health gate can check". */
export function describeCoverage({ cameras, ...signs }: SignCoverage): string {
  const { restarts, errors, failedProcesses, firings } = signs;
  const first = `${cameras} camera${cameras === 1 ? '' : 's'} for connection and files`;
  return `${first}, ${restarts} for restarts, ${errors} for errors, ${failedProcesses} for failed processes and ${firings} for firings`;
}

export const HealthFinding = z
  .enum(['healthy', 'unreachable', 'restarted', 'files-lost', 'log-missing'])
  .describe('`healthy`: it answered, has not restarted, and holds the files. This says nothing of its log.');
export type HealthFinding = z.infer<typeof HealthFinding>;

const tally = z.int().nullable().describe('Null where its log cannot show this.');
const Logged = z.object({ firings: tally, errors: tally, failedProcesses: tally });

export const CameraEvidence = z
  .object({
    name: z.string(),
    wave: z.int(),
    changedAt: Timestamp,
    before: Logged.extend({
      failedTries: z.int().describe('How often its deployment failed before it went through.'),
    }),
    after: Logged.extend({ reachable: z.boolean().describe('At the last contact.') }),
    seconds: z.int().describe('The length of the time before, and of the time after.'),
    contactedAt: Timestamp.nullable(),
    finding: HealthFinding.nullable().describe('Of the last check. Null if there was none.'),
    checkedAt: Timestamp.nullable(),
  })
  .meta({ id: 'CameraEvidence' });
export type CameraEvidence = z.infer<typeof CameraEvidence>;

/** The end of its log has not been read, so its figures may be too low. A check stops at missing files. */
export function lacksLog({ after, finding }: CameraEvidence): boolean {
  return !after.reachable || (finding !== null && finding !== 'healthy' && finding !== 'restarted');
}

export const RolloutEvidence = z.object({
  changed: z.int().describe('How many cameras the rollout has changed.'),
  cameras: z
    .array(CameraEvidence)
    .describe('Up to 500 of them: those in trouble first, then from every wave.'),
  signs: SignCoverage.describe('Of the listed cameras.'),
  diffs: z
    .array(
      z.object({
        cameras: z.array(z.string()),
        files: z.array(
          z.object({ path: z.string(), action: z.enum(['add', 'replace', 'remove']), diff: z.string() }),
        ),
      }),
    )
    .describe('Listed cameras with the same change stand together: up to 10 groups, the largest first.'),
  verdict: z.object({ healthy: z.boolean(), text: z.string() }).nullable().describe("The health gate's."),
});
export type RolloutEvidence = z.infer<typeof RolloutEvidence>;
