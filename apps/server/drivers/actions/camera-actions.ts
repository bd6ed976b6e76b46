import { Injectable } from '@nestjs/common';
import type { CameraFiles } from '#camera-client';
import { DOCTOR_STEPS, type Diagnosis, type ExecResult, type FtpSwitch } from '#contracts';
import { Audit, type Actor } from '../../access/index.ts';
import { callsIn, type Probe } from '../../cameras/index.ts';
import { Problem, type Camera } from '../../platform/index.ts';
import { CameraConnections, type CameraConnection } from '../camera-connections.ts';
import type { CheckResult } from '../check-results.ts';
import { assertSameDevice, Drivers } from '../drivers.ts';
import { asProblem } from '../failure.ts';
import { shareableReport } from './shareable-report.ts';

const SKIPPED: CheckResult = { status: 'skipped', detail: 'Not tried, because of a failure above.' };

/** What an operator does to one camera by hand. A change is audited first: a call that fails may still have acted. */
@Injectable()
export class CameraActions {
  constructor(
    private readonly drivers: Drivers,
    private readonly connections: CameraConnections,
    private readonly audit: Audit,
  ) {}

  async diagnose(actor: Actor, camera: Camera): Promise<Diagnosis> {
    await this.audit.record(actor, { action: 'camera.doctor', subject: camera.name });
    const driver = this.drivers.driverOf(camera);
    const { results, identity, taskVersion } = await this.connections.use(camera, (connection) =>
      driver.diagnose(connection),
    );
    const checks = DOCTOR_STEPS.map((step) => ({ step, ...(results[step] ?? SKIPPED) }));
    const report = shareableReport(camera, identity, taskVersion, checks);
    return { ok: checks.every(({ status }) => status !== 'failed'), checks, report };
  }

  async enableFtp(actor: Actor, camera: Camera): Promise<FtpSwitch> {
    await this.audit.record(actor, { action: 'camera.enable-ftp', subject: camera.name });
    return this.verified(camera, async ({ device }, { identity }) => {
      if (identity.ftpEnabled) return { changed: false };
      await device.setParams({ network_ftp_enable: '1' });
      if ((await device.identify()).ftpEnabled !== false) return { changed: true };
      throw new Problem(
        502,
        `${camera.name} accepted the setting, but FTP is still off. It may support only SFTP.`,
      );
    });
  }

  async exec(actor: Actor, camera: Camera, path: string): Promise<ExecResult> {
    await this.audit.record(actor, { action: 'camera.exec', subject: camera.name, detail: { path } });
    return this.verified(camera, async ({ runner }) => ({ answer: await runner.exec(path) }));
  }

  snapshot(camera: Camera): Promise<Buffer> {
    return this.verified(camera, ({ device }) => device.snapshot());
  }

  /** For reading files that no deployment knows of, anywhere on the camera. */
  async browse<T>(camera: Camera, work: (files: CameraFiles, taskDir: string) => Promise<T>): Promise<T> {
    if (callsIn(camera)) {
      throw new Problem(
        409,
        `${camera.name} has the delivery ${camera.delivery}. Its files can be read over ftp, ftps or sftp.`,
      );
    }
    return this.verified(camera, async ({ device, taskDir }) => work(await device.openFiles(), taskDir));
  }

  /** `work` starts once the camera has proved to be itself. */
  private async verified<T>(
    camera: Camera,
    work: (connection: CameraConnection, probe: Probe) => Promise<T>,
  ): Promise<T> {
    try {
      return await this.connections.use(camera, async (connection) => {
        const probe = await this.drivers.driverOf(camera).open(connection, {}).probe();
        assertSameDevice(probe.camera);
        return work(connection, probe);
      });
    } catch (error) {
      throw asProblem(camera, error);
    }
  }
}
