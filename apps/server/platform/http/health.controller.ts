import { Controller, Get } from '@nestjs/common';
import * as z from 'zod';
import { Broker } from '../broker/broker.ts';
import { Database } from '../database/database.ts';
import { Queues } from '../queue/queues.ts';
import { Endpoint } from './endpoint.ts';
import { Problem } from './problem.ts';

const Health = z.object({ status: z.literal('ok') });
type Health = z.infer<typeof Health>;

@Controller()
export class HealthController {
  constructor(
    private readonly db: Database,
    private readonly queues: Queues,
    private readonly broker: Broker,
  ) {}

  @Get('healthz')
  @Endpoint({ role: 'anyone', summary: 'The process is alive', returns: Health })
  alive(): Health {
    return { status: 'ok' };
  }

  @Get('readyz')
  @Endpoint({ role: 'anyone', summary: 'The database, the queue and the broker answer', returns: Health })
  async ready(): Promise<Health> {
    const database = await this.db.pool.query('SELECT 1').then(
      () => true,
      () => false,
    );
    const parts = { database, queue: this.queues.ready, broker: this.broker.ready };
    const down = Object.entries(parts).flatMap(([name, up]) => (up ? [] : [name]));
    if (down.length > 0) throw new Problem(503, `Not reachable: ${down.join(', ')}.`);
    return { status: 'ok' };
  }
}
