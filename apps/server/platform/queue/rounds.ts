import { Injectable } from '@nestjs/common';
import { Periodic } from '../periodic.ts';
import { Queues, type QueueName } from './queues.ts';

export type CameraQueue = QueueName<{ cameraId: string }>;

export interface Round {
  queue: CameraQueue;
  /** Visits at once, in each worker. */
  concurrency: number;
  pauseMs: number;
  /** The ids of the cameras whose turn it is. */
  due(): Promise<string[]>;
  visit(cameraId: string): Promise<void>;
}

/** Recurring visits to cameras: one worker finds those that are due, and all workers share the visits. */
@Injectable()
export class Rounds {
  /** Fires at shutdown. A visit must then end. */
  readonly stopping: AbortSignal;

  constructor(
    private readonly queues: Queues,
    private readonly periodic: Periodic,
  ) {
    this.stopping = periodic.stopping;
  }

  start(round: Round): void {
    const { queue, concurrency, pauseMs } = round;
    this.queues.work(queue, concurrency, ({ cameraId }) => round.visit(cameraId));
    this.periodic.sweep(`queueing ${queue.name}`, pauseMs, async () => {
      if (this.queues.ready) await this.add(queue, await round.due());
    });
  }

  /** A camera is in a queue once at most. */
  add(queue: CameraQueue, cameraIds: readonly string[]): Promise<void> {
    return this.queues.add(
      queue,
      cameraIds.map((cameraId) => ({ id: cameraId, data: { cameraId } })),
    );
  }
}
