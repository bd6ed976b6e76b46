import { Injectable } from '@nestjs/common';
import { errorMessage, Log, QueueName, Rounds } from '../platform/index.ts';

export const ENROL = new QueueName<{ cameraId: string }>('enrol');
const AT_ONCE = 500;

/** Asks for the first contact with new and edited cameras. The drivers make it. */
@Injectable()
export class EnrolmentQueue {
  constructor(
    private readonly rounds: Rounds,
    private readonly log: Log,
  ) {}

  /** Only a head start, for the first few: a sweep finds every camera that is due. */
  async begin(cameraIds: readonly string[]): Promise<void> {
    await this.rounds
      .add(ENROL, cameraIds.slice(0, AT_ONCE))
      .catch((error: unknown) =>
        this.log.warn('enrolment waits for the queue', { error: errorMessage(error) }),
      );
  }
}
