import { Injectable } from '@nestjs/common';
import type { Diagnosis, ExecResult, FtpSwitch } from '#contracts';
import { Audit } from '../../access/audit.ts';
import type { Camera } from '../../platform/database/database.ts';
import type { Actor } from '../../platform/http/endpoint.ts';
import { Problem } from '../../platform/http/problem.ts';
import { CameraLinks } from '../camera-links.ts';
import { Examination } from './examination.ts';

/** What an operator does to one camera by hand. Each is audited first: a call that fails may still have acted. */
@Injectable()
export class CameraCare {
  constructor(
    private readonly links: CameraLinks,
    private readonly audit: Audit,
  ) {}

  async diagnose(actor: Actor, camera: Camera): Promise<Diagnosis> {
    await this.audit.record(actor, { action: 'camera.doctor', subject: camera.name });
    return this.links.use(camera, (link) => new Examination(this.links, link).run());
  }

  async enableFtp(actor: Actor, camera: Camera): Promise<FtpSwitch> {
    await this.audit.record(actor, { action: 'camera.enable-ftp', subject: camera.name });
    return this.links.useVerified(camera, async ({ device }, { identity }) => {
      if (identity.ftpEnabled) return { changed: false };
      await device.setParams({ network_ftp_enable: '1' });
      if ((await device.identify()).ftpEnabled !== false) return { changed: true };
      throw new Problem(502, `${camera.name} took the setting, but FTP is still off. It may have only SFTP.`);
    });
  }

  async exec(actor: Actor, camera: Camera, path: string): Promise<ExecResult> {
    await this.audit.record(actor, { action: 'camera.exec', subject: camera.name, detail: { path } });
    return this.links.useVerified(camera, async ({ runner }) => ({ answer: await runner.exec(path) }));
  }
}
