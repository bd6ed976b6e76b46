import { CameraError, type CameraIdentity } from '#camera-client';
import type { DoctorCheck } from '#contracts';
import type { ContactRecords } from '../../cameras/index.ts';
import type { CameraConnection } from '../camera-connections.ts';
import {
  cameraError,
  checkClock,
  checkFileServer,
  checkIdentity,
  checkLog,
  checkVersion,
  failed,
  passed,
} from '../check-results.ts';
import type { DoctorFindings } from '../driver.ts';
import { checkFolder } from './folder-check.ts';

/** One walk through all that a deployment needs of a camera. A refused login ends it, so as not to lock the account. */
export class CgiDiagnosis {
  private readonly results: DoctorFindings['results'] = {};
  private identity: CameraIdentity | undefined;
  private taskVersion: string | undefined;

  constructor(
    private readonly contacts: ContactRecords,
    private readonly connection: CameraConnection,
  ) {}

  async run(): Promise<DoctorFindings> {
    const { camera, runner } = this.connection;
    const identity = await this.logIn();
    if (identity) {
      this.results.identity = checkIdentity(identity, camera);
      if (this.results.identity.status !== 'failed') await this.checkFiles(identity);
      this.results.log = await runner
        .readLog()
        .then(checkLog, (error: unknown) => failed(cameraError(error)));
      this.results.clock = checkClock(identity, camera);
    }
    return { results: this.results, identity: this.identity, taskVersion: this.taskVersion };
  }

  /** The camera's identity, if there is sense in going on. */
  private async logIn(): Promise<CameraIdentity | undefined> {
    const { camera, device, runner } = this.connection;
    let error: CameraError | undefined;
    try {
      this.identity = await device.identify();
      const version = await runner.taskVersion();
      this.taskVersion = version.supported;
      this.results.version = checkVersion(version);
      await this.contacts.noteAnswer(camera, this.identity, version.supported);
    } catch (caught) {
      error = cameraError(caught);
      await this.contacts.noteFailure(camera, error);
    }

    const steps = [
      ['reach', `It answers ${camera.https ? 'HTTPS' : 'HTTP'} on port ${camera.httpPort}.`],
      ['login', 'The user name and password are accepted.'],
      ['admin', "The account has administrator's rights."],
    ] as const;
    const failing = error && this.stepOf(error);
    for (const [step, detail] of steps) {
      this.results[step] = error && step === failing ? failed(error) : passed(detail);
      if (step === failing) return undefined;
    }
    if (!error) return this.identity;
    this.results.version = failed(error);
    if (this.identity?.model) return this.identity;
    // Whatever this is, it has answered no camera's command: the login is unproven, and it gets no other.
    this.results.login = this.results.admin = {
      status: 'skipped',
      detail: 'Not tested: the device answers no camera command.',
    };
    return undefined;
  }

  private stepOf({ code }: CameraError): DoctorCheck['step'] {
    if (code === 'login') return 'login';
    if (code === 'forbidden') return 'admin';
    return this.identity ? 'version' : 'reach';
  }

  private async checkFiles(identity: CameraIdentity): Promise<void> {
    const { camera, device } = this.connection;
    const files = await device.openFiles().catch(cameraError);
    if (files instanceof CameraError) {
      this.results.files = checkFileServer(files, identity, camera);
      return;
    }
    this.results.files = passed(
      `${camera.delivery.toUpperCase()} is on at port ${camera.ftpPort}, and accepts the login.`,
    );
    this.results.folder = await checkFolder(files, camera).catch((error: unknown) =>
      failed(cameraError(error)),
    );
  }
}
