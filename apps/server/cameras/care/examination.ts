import { CameraError, type CameraIdentity } from '#camera-client';
import { DOCTOR_STEPS, type Diagnosis, type DoctorCheck } from '#contracts';
import type { CameraLink, CameraLinks } from '../camera-links.ts';
import { tryFolder } from './folder-trial.ts';
import { shareableReport } from './shareable-report.ts';
import {
  cameraError,
  clockVerdict,
  failed,
  fileServerVerdict,
  identityVerdict,
  logVerdict,
  passed,
  versionVerdict,
  type Verdict,
} from './verdicts.ts';

const SKIPPED: Verdict = { status: 'skipped', detail: 'Not tried, because of a failure above.' };

/** One walk through all that a deployment needs of a camera. A refused login ends it, so as not to lock the account. */
export class Examination {
  private readonly verdicts: Partial<Record<DoctorCheck['step'], Verdict>> = {};
  private identity: CameraIdentity | undefined;
  private taskVersion: string | undefined;

  constructor(
    private readonly links: CameraLinks,
    private readonly link: CameraLink,
  ) {}

  async run(): Promise<Diagnosis> {
    const { camera, runner } = this.link;
    if (camera.delivery === 'mqtt') await this.examineAgent();
    const identity = camera.delivery !== 'mqtt' && (await this.getIn());
    if (identity) {
      this.verdicts.identity = identityVerdict(identity, camera);
      if (this.verdicts.identity.status !== 'failed') await this.examineFiles(identity);
      this.verdicts.log = await runner
        .readLog()
        .then(logVerdict, (error: unknown) => failed(cameraError(error)));
      this.verdicts.clock = clockVerdict(identity, camera);
    }
    const checks = DOCTOR_STEPS.map((step) => ({ step, ...(this.verdicts[step] ?? SKIPPED) }));
    const report = shareableReport(camera, this.identity, this.taskVersion, checks);
    return { ok: checks.every(({ status }) => status !== 'failed'), checks, report };
  }

  /** Such a camera is behind NAT, and none of its ports is tried. */
  private async examineAgent(): Promise<void> {
    const { camera } = this.link;
    const probe = await this.links.probe(this.link).catch(cameraError);
    if (probe instanceof CameraError) {
      this.verdicts.reach = failed(probe);
      return;
    }
    ({ identity: this.identity, taskVersion: this.taskVersion } = probe);
    for (const step of DOCTOR_STEPS)
      this.verdicts[step] = { status: 'skipped', detail: 'Its delivery is mqtt.' };
    this.verdicts.reach = passed('Its agent answers through the broker.');
    this.verdicts.identity = identityVerdict(probe.identity, camera);
    this.verdicts.version = passed(`It supports task version ${probe.taskVersion}.`);
    this.verdicts.clock = clockVerdict(probe.identity, camera);
  }

  /** The camera's identity, if there is sense in going on. */
  private async getIn(): Promise<CameraIdentity | undefined> {
    const { camera, device, runner } = this.link;
    let error: CameraError | undefined;
    try {
      this.identity = await device.identify();
      const version = await runner.taskVersion();
      this.taskVersion = version.supported;
      this.verdicts.version = versionVerdict(version);
      await this.links.noteAnswer(camera, this.identity, version.supported);
    } catch (caught) {
      error = cameraError(caught);
      await this.links.noteFailure(camera, error);
    }

    const gates = [
      ['reach', `It answers ${camera.https ? 'HTTPS' : 'HTTP'} on port ${camera.httpPort}.`],
      ['login', 'The user name and password are accepted.'],
      ['admin', "The account has administrator's rights."],
    ] as const;
    const failing = error && this.stepOf(error);
    for (const [step, detail] of gates) {
      this.verdicts[step] = error && step === failing ? failed(error) : passed(detail);
      if (step === failing) return undefined;
    }
    if (!error) return this.identity;
    this.verdicts.version = failed(error);
    if (this.identity?.model) return this.identity;
    // Whatever this is, it has answered no camera's command: the login is unproven, and it gets no other.
    this.verdicts.login = this.verdicts.admin = {
      status: 'skipped',
      detail: 'It knows no command to try this with.',
    };
    return undefined;
  }

  private stepOf({ code }: CameraError): DoctorCheck['step'] {
    if (code === 'login') return 'login';
    if (code === 'forbidden') return 'admin';
    return this.identity ? 'version' : 'reach';
  }

  private async examineFiles(identity: CameraIdentity): Promise<void> {
    const { camera, device } = this.link;
    const files = await device.openFiles().catch(cameraError);
    if (files instanceof CameraError) {
      this.verdicts.files = fileServerVerdict(files, identity, camera);
      return;
    }
    this.verdicts.files = passed(
      `${camera.delivery.toUpperCase()} is on at port ${camera.ftpPort}, and takes the login.`,
    );
    this.verdicts.folder = await tryFolder(files, camera).catch((error: unknown) =>
      failed(cameraError(error)),
    );
  }
}
