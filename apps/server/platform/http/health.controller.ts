import { Controller, Get } from '@nestjs/common';
import * as z from 'zod';
import { Broker } from '../broker/broker.ts';
import { Database } from '../database/database.ts';
import { within } from '../deadline.ts';
import { Periodic } from '../periodic.ts';
import { Queues } from '../queue/queues.ts';
import { Endpoint } from './endpoint.ts';
import { Problem } from './problem.ts';

const DATABASE_DEADLINE_MS = 4000;

const Health = z.object({ status: z.literal('ok') });
type Health = z.infer<typeof Health>;

@Controller()
export class HealthController {
  constructor(
    private readonly db: Database,
    private readonly queues: Queues,
    private readonly broker: Broker,
    private readonly periodic: Periodic,
  ) {}

  @Get('healthz')
  @Endpoint({ role: 'anyone', summary: 'The process is alive', returns: Health })
  alive(): Health {
    return { status: 'ok' };
  }

  @Get('readyz')
  @Endpoint({ role: 'anyone', summary: 'The database, the queue and the broker answer', returns: Health })
  async ready(): Promise<Health> {
    if (this.periodic.stopping.aborted) throw new Problem(503, 'This process is stopping.');
    const database = await within(DATABASE_DEADLINE_MS, this.db.pool.query('SELECT 1'), 'late').then(
      () => true,
      () => false,
    );
    const parts = { database, queue: this.queues.ready, broker: this.broker.ready };
    const down = Object.entries(parts).flatMap(([name, up]) => (up ? [] : [name]));
    if (down.length > 0) throw new Problem(503, `Not reachable: ${down.join(', ')}.`);
    return { status: 'ok' };
  }
}
