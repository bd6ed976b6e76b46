import { Injectable } from '@nestjs/common';
import { ContactRecords } from '../../cameras/index.ts';
import { Config } from '../../platform/index.ts';
import type { CameraConnection } from '../camera-connections.ts';
import type { CameraSession, DoctorFindings, Driver, VisitOptions } from '../driver.ts';
import { CgiDiagnosis } from './cgi-diagnosis.ts';
import { CgiSession } from './cgi-session.ts';

/** Reaches a camera at its own address: by CGI commands, and by its FTP, FTPS or SFTP server. */
@Injectable()
export class CgiDriver implements Driver {
  constructor(
    private readonly contacts: ContactRecords,
    private readonly config: Config,
  ) {}

  open(connection: CameraConnection, options: VisitOptions): CameraSession {
    const reloadDeadlineMs = this.config.settings.cameraTimeoutSeconds * 1000;
    return new CgiSession(this.contacts, connection, { ...options, reloadDeadlineMs });
  }

  diagnose(connection: CameraConnection): Promise<DoctorFindings> {
    return new CgiDiagnosis(this.contacts, connection).run();
  }
}
