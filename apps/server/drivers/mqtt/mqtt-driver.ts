import { Injectable } from '@nestjs/common';
import { CameraError } from '#camera-client';
import { DOCTOR_STEPS } from '#contracts';
import { ContactRecords } from '../../cameras/index.ts';
import type { CameraConnection } from '../camera-connections.ts';
import {
  cameraError,
  checkClock,
  checkIdentity,
  failed,
  passed,
  type CheckResult,
} from '../check-results.ts';
import type { CameraSession, DoctorFindings, Driver, VisitOptions } from '../driver.ts';
import { AgentCalls } from './agent-calls.ts';
import { MqttSession } from './mqtt-session.ts';

/** Reaches a camera through its agent and the broker. The camera may be behind NAT, so none of its ports is tried. */
@Injectable()
export class MqttDriver implements Driver {
  constructor(
    private readonly calls: AgentCalls,
    private readonly contacts: ContactRecords,
  ) {}

  open(connection: CameraConnection, options: VisitOptions): CameraSession {
    return new MqttSession(this.calls, this.contacts, connection, options);
  }

  async diagnose(connection: CameraConnection): Promise<DoctorFindings> {
    const { camera } = connection;
    const probe = await this.open(connection, {}).probe().catch(cameraError);
    if (probe instanceof CameraError) return { results: { reach: failed(probe) } };
    const { identity, taskVersion } = probe;
    const notNeeded: CheckResult = { status: 'skipped', detail: 'Its delivery is mqtt.' };
    const results = {
      ...Object.fromEntries(DOCTOR_STEPS.map((step) => [step, notNeeded])),
      reach: passed('Its agent answers through the broker.'),
      identity: checkIdentity(identity, camera),
      version: passed(`It supports task version ${taskVersion}.`),
      clock: checkClock(identity, camera),
    };
    return { results, identity, taskVersion };
  }
}
